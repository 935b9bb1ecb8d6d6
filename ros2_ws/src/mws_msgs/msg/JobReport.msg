# A robot's whole account of a job it holds, so that any one report is enough.

string id
string claim    # from ClaimJob
StepId[] steps_done
string outcome  # empty, delivered, cancelled or failed
string reason
bool stale      # an item has outlasted its fresh_for
