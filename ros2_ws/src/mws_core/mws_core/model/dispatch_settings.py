"""The scenario's `dispatch` section."""

from collections.abc import Iterator

from pydantic import Field

from mws_core.errors import Fault, suggestion
from mws_core.fields import Model, Name
from mws_core.model.site import Site


class DispatchSettings(Model):
    """How a running fleet prepares for orders that are not yet placed."""

    standby: bool = Field(False, description="Idle robots wait where the next order is likely to need them.")
    standby_at: tuple[Name, ...] | None = Field(
        None,
        min_length=1,
        description="The only places that standby may use. By default any at which a robot is in nobody's way.",
    )

    def faults(self, site: Site) -> Iterator[Fault]:
        """What is wrong with these settings on `site`. The paths lead from the section."""
        for i, place in enumerate(self.standby_at or ()):
            if place not in site.locations:
                yield Fault(("standby_at", i), f'names the unknown place "{place}"{suggestion(place, site.locations)}')
            elif place in site.chargers or site.locations[place].lift:
                yield Fault(("standby_at", i), f'names "{place}", but no robot stands by at a charger or in a lift')
