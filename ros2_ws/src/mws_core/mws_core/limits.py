"""The largest input that mws reads. Each limit is far above what a building needs."""

MAX_FILE_BYTES = 32_000_000
MAX_NESTING = 32
MAX_VALUES = 2_000_000
MAX_ALIASED_VALUES = 500_000
"""The values that a YAML file's aliases may expand to."""
MAX_LOCATIONS = 20_000
MAX_LANES = 50_000
MAX_WALLS = 50_000
MAX_ROBOTS = 1_000
MAX_STATIONS = 200
MAX_PRODUCTS = 1_000
MAX_JOBS = 20_000
MAX_STEPS = 200
"""In each of a job's three lists."""
MAX_QUANTITY = 500
MAX_TOGETHER = 24
"""The most items that a robot with no `capacity` brings in one visit. No real robot holds a basket of any size."""
MAX_NOTE = 1_000
"""Characters in an order's note."""
MAX_DOCUMENT_BYTES = 10_000_000
MAX_DOCUMENT_BYTES_PER_FILE = 200_000_000
MAX_MAP_PIXELS = 64_000_000
MAX_MAP_CORNERS = 20_000
MAX_MAP_PLACES = 500
MAX_REPORTED = 100
"""The faults that one error lists."""

MAX_ENTRIES = {
    "locations": MAX_LOCATIONS,
    "vertices": MAX_LOCATIONS,
    "lanes": MAX_LANES,
    "features": MAX_LOCATIONS + MAX_LANES,
    "walls": MAX_WALLS,
    "robots": MAX_ROBOTS,
    "stations": MAX_STATIONS,
    "products": MAX_PRODUCTS,
    "jobs": MAX_JOBS,
    "fetch": MAX_STEPS,
    "process": MAX_STEPS,
    "deliver": MAX_STEPS,
}
"""By key, so that a parser can stop at the first entry too many."""

TOO_DEEP = f"lists and mappings are nested more than {MAX_NESTING} deep, which is the limit"
TOO_MANY_VALUES = f"the file has more than {MAX_VALUES:,} values or lines, which is the limit"


def too_many(key: str) -> str:
    """The cause to give when `key` has more entries than `MAX_ENTRIES` allows."""
    return f"`{key}` has more than {MAX_ENTRIES[key]:,} entries, which is the limit"
