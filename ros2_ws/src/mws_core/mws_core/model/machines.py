"""What must hold for the machines of any workstation, be it a robot or a station."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from mws_core.errors import Fault, suggestion


def machine_faults(machines: Sequence[str], by_machine: Mapping[tuple[str, ...], Collection[str]]) -> Iterator[Fault]:
    """A fault for each machine that is listed twice, and for each setting of a machine that is not listed.

    Args:
        machines: The workstation's `machines`.
        by_machine: By its path, such as `("payloads",)`, the keys of each mapping that has machines for keys.
    """
    for machine, count in Counter(machines).items():
        if count > 1:
            yield Fault(("machines",), f'lists "{machine}" {count} times; give each machine a name of its own')
    for path, named in by_machine.items():
        for machine in named:
            if machine not in machines:
                yield Fault((*path, machine), f"is not one of its `machines`{suggestion(machine, machines)}")
