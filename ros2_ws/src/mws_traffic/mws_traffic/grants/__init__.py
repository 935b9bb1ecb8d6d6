"""What each robot holds and is told: from its request, through the ledger and the database, to its grant.

`requests`, `granting` and `reporting` are the three steps, and `tracked_fleet` is the state that they share. Nothing
here chooses a route. Of this package, the folder may import `search` and `graph`.
"""
