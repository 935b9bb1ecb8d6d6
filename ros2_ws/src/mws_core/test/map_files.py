"""Small maps for the tests of sites, and what `mws check` says of them."""

import json

import numpy as np
from core_files import save
from PIL import Image

from mws_core.authoring.checking import check_file

FREE = 254
UNKNOWN = 205


def save_json(folder, data, name="site.json"):
    return save(folder, json.dumps(data, indent=1), name)


def save_map(folder, pixels, **description):
    """A Nav2 map of `pixels`, whose rows run upwards."""
    Image.fromarray(np.asarray(pixels, dtype=np.uint8)[::-1]).save(folder / "m.pgm")
    fields = {"image": "m.pgm", "resolution": 0.05, "origin": [0, 0, 0], "negate": 0, "free_thresh": 0.196}
    return save_json(folder, fields | description, "m.yaml")


def check_site(folder, **site):
    """The site with these keys, and all that is said of it."""
    checked = check_file(save_json(folder, site))
    return checked.site, "\n".join([*checked.doubts, *checked.warnings, *checked.remarks])


def point(site, name):
    return site.locations[name].x, site.locations[name].y
