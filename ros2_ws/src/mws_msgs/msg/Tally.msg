# The deliveries of one product, by one robot, or to one place.

string name
uint32 count
