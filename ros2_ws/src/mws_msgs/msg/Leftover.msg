# What a cancelled or failed job has left on board. It stays until a person clears it: see ClearLeftovers.

string job
string[] items
string[] machines  # those with `slots` in which it takes a place
string compartment  # the locked one that it lies in, if any
string return_to    # the place that it is taken back to, if any
uint32 number       # with return_to: no other leftover of this journal has had it
