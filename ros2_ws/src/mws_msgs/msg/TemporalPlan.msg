# /mws/plan: what the fleet is doing and will do. Published on each replan, and when times drift.

uint64 id
float64 origin       # the fleet clock at the plan's time 0
float64 makespan
float64 lower_bound
bool optimal         # the makespan is proven
string solver
float64 solve_time   # real seconds
Action[] actions     # each robot's in the order it does them
JobForecast[] forecasts
