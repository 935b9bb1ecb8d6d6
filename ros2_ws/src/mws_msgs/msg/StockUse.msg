# What a step takes of one of its robot's stocks, as it starts.

string stock
float64 amount
