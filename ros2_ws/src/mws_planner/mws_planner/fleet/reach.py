"""Where a robot can go and still come back."""

import networkx as nx

from mws_core import Site


class Reach:
    """A fleet works for ever, so unlike a single plan it must never follow a one-way lane into a dead end."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self._parts = nx.condensation(site.graph) if site.travel_times is None else None
        self._homes: dict[int, frozenset[str]] = {}

    def home(self, place: str) -> frozenset[str]:
        """The largest set of places that all reach each other and that `place` reaches."""
        part = self._parts.graph["mapping"][place] if self._parts else 0
        if part not in self._homes:
            if self._parts:
                reached = [part, *sorted(nx.descendants(self._parts, part))]
                self._homes[part] = frozenset(max((self._parts.nodes[p]["members"] for p in reached), key=len))
            else:
                self._homes[part] = frozenset(self.site.locations)
        return self._homes[part]
