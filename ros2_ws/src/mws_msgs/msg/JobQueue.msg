# /mws/jobs: every open job and the 20 that finished last, published on each change. ListJobs has the rest.

string session    # differs with each start of the queue node
uint64 revision   # grows within a session
float64 now       # the fleet clock when published
JobStatus[] jobs
uint64 delivered  # totals over the life of the database
uint64 cancelled
uint64 failed
uint64 stale  # jobs of which an item went stale, over the life of the database
