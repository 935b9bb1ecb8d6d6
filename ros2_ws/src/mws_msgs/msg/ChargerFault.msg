# A charger that has failed a robot. It is tried again after a while.

string place
string cause  # for people
bool dead     # it gave nothing, so no robot is sent there; otherwise only this robot could not dock
