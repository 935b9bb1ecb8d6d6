# A robot drops a job at a station, or collects it there.

string station
string location   # the station's
float64 duration  # seconds
