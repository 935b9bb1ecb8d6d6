"""Puts a site into Nav2's frame, and says how well matching points fit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from mws_core.errors import KeyPath, suggestion
from mws_core.files.maps.similarity import Similarity, best_fit
from mws_core.files.maps.transform import Transform
from mws_core.files.parsing.source import Source
from mws_core.model.site import Lane, Location, Site, Wall

# Nav2's usual goal tolerance, in metres.
_GOOD_FIT = 0.25
_PLAUSIBLE_SCALE_ERROR = 0.05


def level_transforms(
    source: Source, path: KeyPath, site: Site, given: Transform | dict[str, Transform], is_whole: bool = True
) -> dict[str, Similarity] | None:
    """The move into Nav2's frame for each level; None if the `transform` has problems.

    Args:
        source: The file, which collects the problems, and a remark on how well matching points fit.
        path: Where in the file the `transform` is.
        site: The site, in its own coordinates.
        given: The `transform`: one for all levels, or one for each by name.
        is_whole: False if the site is only one level of its map, so that `given` may name levels that it lacks.
    """
    levels = list(dict.fromkeys([*site.levels, *(wall.level for wall in site.walls)]))
    if isinstance(given, Transform):
        similarity = _similarity(source, path, "transform", given, site.locations)
        return None if similarity is None else dict.fromkeys(levels, similarity)
    unknown = [level for level in given if level not in levels and is_whole]
    for level in unknown:
        hint = suggestion(level, filter(None, levels))
        source.add((*path, level), f'site: transform: there is no level "{level}"{hint}')
    if unknown:
        return None
    found: dict[str, Similarity] = {}
    for level in levels:
        locations = {name: location for name, location in site.locations.items() if location.level == level}
        if not level and not locations:
            found[level] = Similarity()
        elif not level:
            source.add(path, f'site: transform: is given by level, but "{next(iter(locations))}" has no `level`')
        elif level not in given:
            source.add(path, f"site: transform: has nothing for level {level}; `{level}: {{}}` leaves it where it is")
        elif similarity := _similarity(source, (*path, level), f"transform of {level}", given[level], locations):
            found[level] = similarity
    return found if len(found) == len(levels) else None


def transformed(site: Site, by_level: Mapping[str, Similarity], written_lanes: int) -> dict[str, Any]:
    """The fields of `site` once each level is moved as `by_level` says.

    The first `written_lanes` of its lanes were written by hand, and keep their times. The rest are a map's, whose times
    scale with their lengths.
    """
    locations = {name: moved_location(location, by_level[location.level]) for name, location in site.locations.items()}
    lanes = [_moved_lane(site, lane, by_level, is_written=i < written_lanes) for i, lane in enumerate(site.lanes)]
    walls = [moved_wall(wall, by_level[wall.level]) for wall in site.walls]
    fields = {key: getattr(site, key) for key in Site.model_fields}
    turns = {level: site.level_turn(level) + similarity.yaw for level, similarity in by_level.items()}
    return fields | {"locations": locations, "lanes": lanes, "walls": walls, "level_turns": turns}


def moved_location(location: Location, similarity: Similarity) -> Location:
    """A copy of the `location` with its point and its heading moved by `similarity`."""
    x, y = similarity.point(location.x, location.y)
    return location.model_copy(update={"x": x, "y": y, "yaw": similarity.heading(location.yaw)})


def moved_wall(wall: Wall, similarity: Similarity) -> Wall:
    """A copy of the `wall` with both ends moved by `similarity`."""
    return wall.model_copy(update={"source": similarity.point(*wall.source), "target": similarity.point(*wall.target)})


def _moved_lane(site: Site, lane: Lane, by_level: Mapping[str, Similarity], is_written: bool) -> Lane:
    level = site.locations[lane.source].level
    if level != site.locations[lane.target].level:
        # Its ends may now be in two frames, between which a distance means nothing.
        return lane.model_copy(update={"time": site.moving_time(lane)})
    if lane.time is None or is_written:
        return lane
    # A map's lane has a time only from its length and its speed limit.
    return lane.model_copy(update={"time": lane.time * by_level[level].scale})


def _similarity(
    source: Source, path: KeyPath, subject: str, transform: Transform, locations: Mapping[str, Location]
) -> Similarity | None:
    if not transform.is_fitted:
        if abs(transform.yaw) > math.tau:
            radians = math.radians(transform.yaw)
            source.warn_at(
                source.line(path), f"{subject}: yaw is in radians; if {transform.yaw:g} is degrees, write {radians:.4f}"
            )
        return Similarity.rigid(transform.x, transform.y, transform.yaw)
    unknown = [name for name in transform.places if name not in locations]
    for name in unknown:
        cause = f'site: {subject}: names the unknown place "{name}"{suggestion(name, locations)}'
        source.add((*path, "places", name), cause)
    if unknown:
        return None
    sources = [complex(*point) for point in transform.site or transform.rmf]
    labels = [f"pair {number}" for number in range(1, len(sources) + 1)] + list(transform.places)
    sources += [complex(locations[name].x, locations[name].y) for name in transform.places]
    targets = [complex(*point) for point in (*transform.robot, *transform.places.values())]
    fit = best_fit(sources, targets)
    if fit is None:
        source.add(path, f"site: {subject}: its points show no turn, as they coincide or are mirrored; take others")
        return None
    source.remarks.append(f"{subject}: {_report(fit, fit.errors(sources, targets), labels)}")
    for warning in _fit_warnings(fit, sources, targets, labels):
        source.warn_at(source.line(path), f"{subject}: {warning}")
    return fit


def _report(fit: Similarity, errors: Sequence[float], labels: Sequence[str]) -> str:
    found = f"x {fit.shift.real:.3f}, y {fit.shift.imag:.3f}, yaw {fit.yaw:.4f}, scale {fit.scale:.4f}"
    if len(errors) == 2:
        return f"{found}; two pairs always fit, so add a third to see the error"
    root_mean_square = math.sqrt(fmean(error**2 for error in errors))
    worst = labels[errors.index(max(errors))]
    return f"{found}; the fit's error is {root_mean_square:.3f} m RMS, and at most {max(errors):.3f} m ({worst})"


def _fit_warnings(
    fit: Similarity, sources: Sequence[complex], targets: Sequence[complex], labels: Sequence[str]
) -> Iterator[str]:
    errors = fit.errors(sources, targets)
    if max(errors) > _GOOD_FIT:
        mirrored = [point.conjugate() for point in sources]
        mirrored_fit = best_fit(mirrored, targets)
        if mirrored_fit and max(mirrored_fit.errors(mirrored, targets)) < max(errors) / 3:
            advice = "the points fit as a mirror image, so check the sign of y and the order of x and y"
        else:
            advice = "measure the points again, and check their order"
        yield f"the fit misses {labels[errors.index(max(errors))]} by {max(errors):.2f} m; {advice}"
    if abs(fit.scale - 1) > _PLAUSIBLE_SCALE_ERROR:
        yield f"the fit scales the site by {fit.scale:.3g}; check that both sets of points are in metres, not pixels"
