# What a cancelled or failed job has left on board. It stays until a person clears it: see ClearLeftovers.

string job
string[] items
string[] machines  # those with `slots` in which it takes a place
