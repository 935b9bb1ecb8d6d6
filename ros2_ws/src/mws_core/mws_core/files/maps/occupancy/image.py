"""The YAML file and the image of a Nav2 occupancy map: which pixels are free, and which settings look mistaken."""

import contextlib
import math
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError
from pydantic import BeforeValidator, Field

from mws_core.files.maps.draft import Coordinate, Foreign
from mws_core.files.parsing.source import Source
from mws_core.files.parsing.text import not_a_file, stand_in
from mws_core.limits import MAX_MAP_PIXELS

_IMAGE_SUFFIXES = (".pgm", ".png", ".bmp", ".ppm", ".pbm")
_OTHER_FORMATS: dict[tuple[bytes, ...], str] = {
    (b"\xff\xd8\xff",): "JPEG",
    (b"GIF8",): "GIF",
    (b"II*\0", b"MM\0*"): "TIFF",
    (b"%PDF-",): "PDF",
}
# Map savers draw unknown space in the grey 205, and image editors shift that by one. These are its darknesses.
_UNKNOWN = 255 - 205
_NEAR_UNKNOWN = (_UNKNOWN - 1, _UNKNOWN, _UNKNOWN + 1)
_USUAL_RESOLUTIONS = (0.005, 0.5)


def _yaw_or_nan(yaw: Any) -> Any:
    """ROS 1's map saver writes `-nan` for a map with no orientation."""
    return math.nan if str(yaw).lower().lstrip("-.") == "nan" else yaw


def _number_or_none(value: Any) -> float | None:
    """For a value that only a warning needs, and that must therefore never refuse a map."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return None
    return number if math.isfinite(number) else None


class MapFile(Foreign):
    """A map's YAML file, as Nav2's map server reads it.

    Attributes:
        image: The path of the image, relative to this file.
        resolution: The width of a pixel, in metres.
        origin: The image's lower left corner: x and y in metres, and a yaw in radians.
        negate: Whether dark pixels are free, instead of light ones.
        free_thresh: A pixel is free if its occupancy, from 0 to 1, is at most this.
        occupied_thresh: Used only for a warning, as whatever is not free is blocked.
        mode: With `raw`, a pixel's value is its occupancy in percent. Otherwise its darkness is.
    """

    image: str = Field(min_length=1)
    resolution: float = Field(ge=1e-4, le=100)
    origin: tuple[Coordinate, Coordinate, Annotated[float, Field(allow_inf_nan=True), BeforeValidator(_yaw_or_nan)]]
    negate: bool = False
    free_thresh: float = Field(ge=0, le=1)
    occupied_thresh: Annotated[float | None, BeforeValidator(_number_or_none)] = None
    mode: Annotated[Literal["trinary", "scale", "raw"], BeforeValidator(lambda mode: str(mode).strip().lower())] = (
        "trinary"
    )


@dataclass(frozen=True)
class OccupancyMap:
    """A map's pixels, from the bottom row up. As in Nav2, the yaw of its origin does not turn them.

    Attributes:
        description: Its YAML file.
        shades: Each pixel's grey, from 0 for black to 255 for white.
        free: Whether each pixel is free.
        grey: The pixels of unknown space that `free_thresh` calls free, if any. They are not among the `free`.
        is_floor_grey: Whether that grey is all the free space that there is. It is then taken for a floor that was
            drawn grey, and is `free`.
    """

    description: MapFile
    shades: NDArray[np.uint8]
    free: NDArray[np.bool_]
    grey: NDArray[np.bool_] | None
    is_floor_grey: bool = False

    @property
    def corner(self) -> complex:
        """The lower left corner, as x + yj in metres in the map's frame."""
        return complex(*self.description.origin[:2])

    @property
    def yaw(self) -> float:
        """The yaw that the file gives its origin, in radians; 0 if that is no finite number."""
        yaw = self.description.origin[2]
        return yaw if math.isfinite(yaw) else 0

    def free_bounds(self) -> list[tuple[float, float]]:
        """Two opposite corners of the box around the free space, in metres; empty if nothing is free."""
        rows = np.flatnonzero(self.free.any(axis=1))
        columns = np.flatnonzero(self.free.any(axis=0))
        if not len(rows):
            return []
        pixels = (complex(columns[0], rows[0]), complex(columns[-1] + 1, rows[-1] + 1))
        corners = (self.corner + pixel * self.description.resolution for pixel in pixels)
        return [(corner.real, corner.imag) for corner in corners]

    def warnings(self) -> Iterator[str]:
        """A message for each setting that is legal in the file, but seldom meant."""
        described = self.description
        if self.grey is not None:
            yield (
                f"`free_thresh: {described.free_thresh:g}` makes Nav2 take the grey of unknown space for free; "
                "mws keeps out of it, but write `free_thresh: 0.196` so that the robots do too"
            )
        if self.is_floor_grey:
            yield "the only free space is the grey of unknown space, so that is taken for floor; paint the floor white"
        if described.origin[2] != 0:
            yield f"`origin` has a yaw of {described.origin[2]:g}, which Nav2 ignores, and so does mws; write 0"
        if not _USUAL_RESOLUTIONS[0] <= described.resolution <= _USUAL_RESOLUTIONS[1]:
            size = " by ".join(f"{pixels * described.resolution:g}" for pixels in self.free.shape[::-1])
            yield f"`resolution: {described.resolution:g}` makes the map {size} m; it is metres a pixel, often 0.05"
        occupied = described.occupied_thresh
        if described.mode != "raw" and occupied is not None and occupied <= described.free_thresh:
            yield f"`free_thresh` is not below `occupied_thresh: {occupied:g}`; the usual values are 0.196 and 0.65"
        mostly_light = np.count_nonzero(self.shades > 127) > 0.8 * self.shades.size
        if mostly_light and (described.negate or described.mode == "raw"):
            key = "mode: raw" if described.mode == "raw" else "negate: 1"
            yield f"`{key}` makes only the dark pixels free, and most of the image is light; check that it is meant"


def read_occupancy_map(file: Source, grey_is_free: bool = False) -> OccupancyMap:
    """The map that a YAML `file` describes. Transparent pixels are never free. Raises InputError.

    The grey of unknown space counts as blocked even where `free_thresh` calls it free, unless `grey_is_free`.
    """
    description = file.require(MapFile)
    shades, opaque = _pixels(file, _image_path(file, description.image))
    every_shade = np.arange(256)
    darkness = every_shade if description.negate else 255 - every_shade
    if description.mode == "raw":
        is_free = every_shade <= 100 * description.free_thresh
    else:
        is_free = darkness / 255 <= description.free_thresh
    free = is_free[shades] & opaque
    grey = None
    is_floor_grey = False
    if description.mode != "raw" and not grey_is_free and description.free_thresh >= _UNKNOWN / 255:
        unknown = np.isin(darkness, _NEAR_UNKNOWN)[shades] & free
        is_floor_grey = bool(np.count_nonzero(unknown) == np.count_nonzero(free) > 0)
        if unknown.any() and not is_floor_grey:
            grey = unknown[::-1]
            free &= ~unknown
    return OccupancyMap(description, shades[::-1], free[::-1], grey, is_floor_grey)


def _image_path(file: Source, written: str) -> Path:
    path = file.named_file(written)
    cause = not_a_file(path)
    if not cause:
        return path
    beside: list[str] = []
    with contextlib.suppress(OSError):
        beside = sorted(name for name in os.listdir(file.path.parent) if name.lower().endswith(_IMAGE_SUFFIXES))
    own_stem = file.path.name.split(".")[0].lower()
    same_name = [name for name in beside if name.lower() == path.name.lower()]
    same_stem = [
        name for name in beside if Path(name).stem.lower() in (path.stem.lower(), file.path.stem.lower(), own_stem)
    ]
    likely = same_name or same_stem or beside
    if len(likely) == 1:
        advice = f"if that is the map, write `image: {likely[0]}`"
        cause = f"there is no file {path}, but {likely[0]} lies beside this file; {advice}"
    elif likely:
        cause = f"there is no file {path}; the images beside this file include {', '.join(likely[:10])}"
    file.fail(("image",), f"image: {cause}")


def _pixels(file: Source, path: Path) -> tuple[NDArray[np.uint8], NDArray[np.bool_] | bool]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(path, formats=("PPM", "PNG", "BMP")) as image:
                if image.width * image.height <= MAX_MAP_PIXELS:
                    return _grey_and_opaque(image)
    except Image.DecompressionBombError:
        pass
    except UnidentifiedImageError:
        file.fail(("image",), f"{path} is {_what_else(path)}")
    except (OSError, ValueError, SyntaxError) as error:
        file.fail(("image",), f"{path} is not a whole PGM, PNG or BMP image: {error}")
    file.fail(("image",), f"{path} has more than {MAX_MAP_PIXELS:,} pixels, which is the limit")


def _what_else(path: Path) -> str:
    """What the file at `path` is, given that it is no image in one of the formats that are read."""
    with path.open("rb") as file:
        start = file.read(500)
    if not start:
        return "empty"
    if what := stand_in(start):
        return what
    for marks, name in _OTHER_FORMATS.items():
        if start.startswith(marks):
            return f"in the format {name}; save it as a PNG or a PGM"
    return "not a whole PGM, PNG or BMP image"


def _grey_and_opaque(image: Image.Image) -> tuple[NDArray[np.uint8], NDArray[np.bool_] | bool]:
    if image.mode.startswith("I"):  # 16 bits, which Pillow would clip instead of scaling
        return (np.asarray(image) >> 8).astype(np.uint8), True
    if "A" in image.getbands() or "transparency" in image.info:
        both = np.asarray(image.convert("RGBA").convert("LA"))
        return both[..., 0], both[..., 1] == 255
    return np.asarray(image.convert("L")), True
