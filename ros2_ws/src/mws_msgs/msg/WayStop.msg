# A place at which a robot means to stand. Times are estimates, which only shape the timetable.

string place
float64 ready_in  # seconds until its work there can begin
float64 duration  # seconds of that work
bool urgent       # an item ages until then, or the job is booked for a time; other robots let it go first
bool standby      # it only waits there for orders, for any length of time, and makes way for any other robot
float64 stale_in  # seconds until an item for this stop goes stale; 0 if none will
