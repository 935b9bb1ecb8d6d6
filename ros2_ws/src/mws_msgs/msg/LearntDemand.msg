# What the planner has learnt of the orders for one product and place, in one hour of the day.

string product    # empty for whole jobs
string place      # the place of the order; for whole jobs, their first stop
uint8 hour        # 0 to 23, in the site's time zone
float64 per_hour  # orders
