"""STL files, binary and text."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from scatres.errors import InputError
from scatres.files.read.text import decoded, read_bytes
from scatres.problem.solids.facets import flattened
from scatres.problem.solids.polyhedra import (
    Coordinates,
    check_closed,
    checked_surface,
    welded,
    without_slivers,
)

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
HEADER = 84
VERTEX = re.compile(r"(?<!\S)vertex\s+(\S+)\s+(\S+)\s+(\S+)")
NAMING = re.compile(r"^[ \t]*((?:end)?solid)\b(?!.*\bfacet\s+normal\b).*$", re.MULTILINE)
AGAIN = "export it again"
# No program writes fewer digits than this: shorter numbers are exact.
FEWEST_DIGITS = 6
# However few digits a file has, nothing is moved by more than this share of the body to make a face flat.
COARSEST = 3e-4


def _from_text(text: str) -> Coordinates:
    text = NAMING.sub(r"\1", text.lower())
    if "facet" not in text and "endsolid" not in text:
        raise InputError(f"is not an STL file, or is cut off; {AGAIN}")
    rows = VERTEX.findall(text)
    if "endsolid" not in text[text.rfind("endfacet") + 1 :] or len(rows) != 3 * text.count("endfacet"):
        raise InputError(f"is cut off, or has a facet without three vertices; {AGAIN}")
    # Programs that follow the locale write a decimal comma, and Fortran writes d for e.
    words = " ".join(map(" ".join, rows)).replace(",", ".").replace("d", "e").split()
    try:
        return np.array(words, float).reshape(-1, 3, 3)
    except ValueError as error:
        raise InputError(f"has a vertex that is not three numbers ({error}); {AGAIN}") from None


def _corners(data: bytes) -> Coordinates:
    # A binary file may begin with "solid" too, so its length decides. Some programs leave its count at 0.
    count = int.from_bytes(data[HEADER - 4 : HEADER], "little")
    room, rest = divmod(len(data) - HEADER, FACET.itemsize)
    if room > 0 and (count == room or (count == 0 and not rest)):
        return np.frombuffer(data, FACET, room, HEADER)["corners"].astype(float)
    try:
        text = decoded(data)
    except InputError:
        raise InputError(
            f"is cut off, or is not an STL file: it announces {count} facets and holds {max(room, 0)}; "
            + AGAIN
        ) from None
    return _from_text(text)


def _rounding(corners: Coordinates) -> float:
    """How far the file's digits may have moved a coordinate."""
    values = np.abs(corners).ravel()
    largest, single = values.max(), np.finfo(np.float32).eps
    if (values.astype(np.float32) == values).all():
        return float(single * largest)
    # Numbers of the largest decade tell the last digit, whether the format is fixed or has an exponent.
    decade = 10.0 ** np.floor(np.log10(largest))
    leading = values[values >= decade / 10] / decade
    for digits in range(FEWEST_DIGITS, 11):
        if np.abs(leading - leading.round(digits)).max() < 1e-14:
            return float(max(10.0 ** (1 - digits) * decade, single * largest))
    return float(1e-14 * largest)


def read_stl(path: Path) -> list[dict[str, Any]]:
    corners = _corners(read_bytes(path))
    if not np.isfinite(corners).all():
        raise InputError(f"has vertices that are not finite; {AGAIN}")
    if not len(corners) or not (extent := np.ptp(corners, axis=(0, 1)).max()):
        raise InputError("has no facets; export the body itself")
    rounding = min(_rounding(corners), COARSEST * extent)
    points, triangles = welded(corners, rounding)
    check_closed(points, triangles)
    triangles = without_slivers(points, triangles, 2 * rounding)
    points = flattened(points, triangles, rounding)
    triangles = checked_surface(points, triangles)
    return [{"shape": "solid", "points": points.tolist(), "triangles": triangles.tolist()}]
