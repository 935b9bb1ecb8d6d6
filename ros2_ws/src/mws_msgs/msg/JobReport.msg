# A robot's whole account of a job it holds, so that any one report is enough.

string id
string claim    # from ClaimJob
StepId[] steps_done
string outcome  # empty, delivered, cancelled, failed, or passed to the next workstation
string reason
bool stale      # an item has outlasted its fresh_for
string station   # where it lies; empty while it is on board
StepEnd[] ended  # with `passed`: the job's own steps of this stay
Handover[] handovers  # those of steps_done that waited for a person
