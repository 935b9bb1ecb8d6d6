"""The job queue, which owns the truth about jobs: what was ordered, who holds it, and how it ended.

It plans nothing. It may import `mws_core`; only `node` imports ROS and `mws_ros`. Each part imports only those listed
below it:

    node                               the ROS node
    reloads                            taking an edited scenario
    service, restore, upkeep           the queue as a whole; after a backup is put back; housekeeping
    audit                              stored state against an edited scenario
    orders, history, claims, controls  taking orders; alerts and figures; who holds what; operators' settings
    roster, storage                    the known robots; the job database
"""
