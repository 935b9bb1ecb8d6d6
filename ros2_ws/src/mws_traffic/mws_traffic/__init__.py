"""Traffic control: keeps robots apart, and from waiting for each other in a circle. Start reading at `controller.py`.

Each row imports only the rows below it. Of the other packages it uses mws_core, and in its node mws_ros and mws_msgs.

    node.py         the ROS node
    controller.py   one round of decisions; beside it `passages/` (doors and lifts), `conditions.py` and `warm_up.py`
    routing/        which route each robot gets, and when that is searched again
    grants/         what each robot holds, and what it is told
    search/         the timetable of all routes, and the search for one more
    graph/          the site as hops, and which of them conflict

Seconds are those of the fleet's clock, unless they are called real.
"""

from mws_core.moved import keep_released_paths

keep_released_paths()
