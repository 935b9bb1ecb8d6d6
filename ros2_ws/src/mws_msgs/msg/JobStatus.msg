# What the queue knows of a job. Times are on the fleet clock (see FleetControls) unless named otherwise.

string QUEUED=queued
string ACTIVE=active
string DELIVERED=delivered
string CANCELLED=cancelled
string FAILED=failed

Job job
string state
string robot           # the robot or station that has it; empty while queued
string reason          # why it failed, or what a cancellation left on board
bool cancelling        # cancelled, but its robot has not yet said that it stopped
StepId[] steps_done
string product
string owner
float64 submitted_at   # the job's release and deadline count from here
float64 finished_at    # 0 until then
float64 submitted_utc  # Unix time, for display only
uint32 attempt         # 1, and one more each time an operator takes it back or changes its robot, or it is passed on
string journal         # the identity of the robot journal that holds the claim; empty if none does
uint64 revision        # grows with each change of this job
string note
string recipient
string basket           # the id of the first job of its basket; empty if it was ordered alone
string recurring        # the id of the recurring order that it comes from, if any
float64 deliver_at_utc  # the Unix time for which it is ordered; 0 if none
float64 finished_utc    # Unix time, for display only; 0 until then
string deadline_from "order"  # order, product, or booking (deliver_at or deliver_in)
bool stale              # an item has outlasted its fresh_for
string place            # that a product was ordered for, which may be where it is collected; empty for a whole job
string retry_of         # the id of the failed job that it replaces, if any
string station          # where it lies; empty while it is queued or on board
StepEnd[] earlier       # the steps of its stays before the present one
string client           # as in Order
Handover[] handovers    # who loaded it and who took it, and when
string return_of        # it is no order, but takes back what the job with this id left on a robot
uint32 leftover         # with return_of: the number of that Leftover
