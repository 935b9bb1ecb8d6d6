"""How a running fleet takes an edited scenario.

The queue alone reads the edited file. It publishes what it runs on as an **edition**, and the other nodes follow that.

    local_scenario  the scenario that one process runs on, across reloads and crashes
    following       what a node's own scenario becomes under an edition
    edits           which edits a running fleet can take
    editions        a scenario as an edition, and back

It may import `scenario`, `runtime` and what lies below them.
"""
