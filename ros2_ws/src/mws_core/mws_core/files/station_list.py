"""A scenario's `stations` list."""

from dataclasses import replace

from mws_core.errors import suggestion
from mws_core.files.job_list import Known, machines_in, name_in
from mws_core.files.parsing.source import Source
from mws_core.model.stations import Station


def read_stations(source: Source, known: Known) -> Known:
    """Check the file's `stations`, and return what is `known` with them and their machines added."""
    written = source.entries("stations", list)
    if source.data.get("stations") in (None, []):
        return known
    robots = source.data.get("robots")
    seen = {name_in(robot, "name"): ("robots", i) for i, robot in enumerate(robots if isinstance(robots, list) else ())}
    stations = []
    for i, entry in enumerate(written):
        path = ("stations", i)
        name = name_in(entry, "name")
        subject = f"station {name or f'number {i + 1}'}"
        if name and seen.setdefault(name, path) != path:
            cause = f'the name "{name}" is also on line {source.line(seen[name])}'
            source.add((*path, "name"), f"{cause}; each robot and station needs a name of its own")
            continue
        station = source.validate(Station, entry, path, subject)
        place = name_in(entry, "location")
        if place and known.locations is not None and place not in known.locations:
            hint = suggestion(place, known.site.places if known.site else known.locations)
            source.add((*path, "location"), f'{subject} stands at the unknown place "{place}"{hint}')
        elif station:
            stations.append(station)
        if station and station.hours and not station.machines:
            cause = f"{subject} has no machines, so its `hours` close nothing; give them to the products"
            source.warn_at(source.line((*path, "hours")), cause)
    machines = machines_in(written, Station)
    return replace(
        known,
        robots=known.robots if stations and len(stations) == len(written) else None,
        stations=stations,
        machines=None if machines is None or known.machines is None else {*known.machines, *machines},
    )
