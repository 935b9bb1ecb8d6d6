# A graph of steps that one robot does, with the field names of the scenario file.
# By default the first process needs every fetch, each later process the one before it,
# and each delivery the last process (every fetch, where there is none).

float64 NO_DEADLINE=-1.0

string id              # empty: the queue makes one up. Give one, and a repeated request is harmless.
float64 release        # seconds after submission before which no step starts
float64 deadline -1.0  # seconds after submission; soft
float64 priority       # the weight of its lateness; 0 means the product's, or else 1
Fetch[] fetch
Process[] process
Deliver[] deliver      # at least one
string document        # the file name of the PDF that it prints
string robot           # the one robot that may do it; empty: any that can
