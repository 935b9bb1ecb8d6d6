# One line of a recurring order, for display.

string product  # empty for a whole job
string deliver_to
uint32 quantity
string note
string recipient
