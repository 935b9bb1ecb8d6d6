"""The executor: runs one robot's plan on its base and its payloads.

Start at `runner`, which holds every decision and knows nothing of ROS; `node` and `plan_server` connect it to the
fleet. Each row imports only the rows below it, and besides them `mws_core`, `mws_ros` and `mws_msgs`:

    node, conformance       the ROS node; the tests that a plug-in runs on its own driver
    plan_server             the action server that takes plans
    runner                  builds the parts, ticks them, reports, and takes operators' commands
    control                 the decisions that need several of the parts below
    power, traffic          the battery; the robot's end of traffic control
    driving, jobs, link     getting to a goal; the jobs and their steps; messages to the queue
    bases, payloads         the hardware's drivers
    journal, plugins        what survives a crash; loading other people's drivers
"""

from mws_core.moved import keep_released_paths

keep_released_paths()
