"""Which chargers a robot shares with others under traffic control, where only one robot fits into a place."""

from collections.abc import Collection

from mws_core.model.site import Site


def chargers_for(home: str, homes: Collection[str], site: Site, dead: Collection[str] = ()) -> frozenset[str]:
    """The chargers that a robot with this `home` may use, in a fleet with these `homes`. `site` has every lane open.

    It leaves alone those at which others park, unless it has no other that is not `dead`. Whoever parks there then
    makes room for it.
    """
    unparked = frozenset(place for place in site.chargers if place == home or place not in homes)
    if unparked.difference(dead).isdisjoint(site.side(home)):
        return frozenset(site.chargers)
    return unparked
