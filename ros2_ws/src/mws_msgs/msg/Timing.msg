# How long one undisturbed drive along a lane, or one hand-over, has taken.

string kind      # lane, fetch or deliver
string place     # where a lane begins, or a hand-over was
string target    # where a lane ends; otherwise empty
float64 stated   # seconds
float64 seconds
