# The lanes between two places, both ways.

string source
string target
