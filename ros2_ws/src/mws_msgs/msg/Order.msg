# A whole job, or a product and a place.

Job job             # with a product: no steps, but its id, release, deadline, priority and document apply
string product
string deliver_to
string owner        # who ordered; optional
string request_id   # optional and unique: makes a repeated request harmless where the job has no id
uint8[] document    # the PDF to print, at most 10 MB
