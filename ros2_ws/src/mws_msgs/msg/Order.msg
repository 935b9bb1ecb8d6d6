# A whole job, or a product and a place.

Job job             # with a product: no steps, but its id, release, deadline, priority, document and robot apply
string product
string deliver_to
string owner        # who ordered; optional
string request_id   # optional and unique: makes a repeated request harmless where the job has no id
uint8[] document    # the PDF to print, at most 10 MB
uint32 quantity     # 0 means 1. Each item is a job of its own, and an id x gives x-1, x-2 and so on.
string note
string recipient
string basket       # orders of one request with the same label arrive together, where one robot can do that
string deliver_at   # such as 12:30, tomorrow 9:00 or 2031-05-24 12:30, in the site's time zone; instead of release and deadline
float64 deliver_in -1.0  # the same, in seconds from now on the fleet clock; -1 means none
bool uncapped       # an operator's order: the scenario's caps on an owner do not apply
string client       # set by the web node: the name of the sign-in or, with no login, an id of the browser
