"""The outlines in a file of points, whichever way it is written."""

import ast
import json
import re

import numpy as np

from scatres.errors import InputError
from scatres.files.read.bodies import LARGEST, Reading
from scatres.files.read.messages import counted
from scatres.files.read.outlines import wkt
from scatres.files.read.outlines.arrays import SNIFFED, is_array, list_array
from scatres.files.read.outlines.listing import Listing
from scatres.files.read.outlines.nested import list_nested
from scatres.files.read.outlines.plane import PROJECT, may_be_degrees
from scatres.files.read.outlines.rings import rings_of
from scatres.files.read.outlines.rows import FULL_WIDTH
from scatres.files.read.outlines.table import list_table

KEYED = re.compile(r"""[\s\[]*\{\s*["']""")


def _list_json(text: str) -> Listing:
    try:
        tree = json.loads(text)
    except json.JSONDecodeError as error:
        try:
            tree = ast.literal_eval(text.strip())  # as Python prints it; nothing is run
        except (ValueError, SyntaxError, TypeError, MemoryError):
            raise InputError(f"is not valid JSON: {error}; correct it") from None
        tree = json.loads(json.dumps(tree, skipkeys=True, default=str))
    if isinstance(tree, dict) and {"resonances", "problem"} <= tree.keys():
        raise InputError("is a saved result, and no outline; open it with scatres plot, or scatres.load")
    listing = list_nested(tree)
    # GeoJSON is in degrees unless it says otherwise, but programs also use it for plain lengths.
    if '"coordinates"' in text and (wkt.IN_DEGREES.search(text) or may_be_degrees(listing.points)):
        raise InputError(f"is GeoJSON with longitudes and latitudes, {PROJECT}")
    return listing


def _listing(text: str) -> Listing:
    if KEYED.match(text):
        return _list_json(text)
    if wkt.START.search(re.sub("#.*", "", text[:SNIFFED])):
        return wkt.list_wkt(text)
    return list_array(text) if is_array(text) else list_table(text)


def read_points(text: str) -> Reading:
    """Each outline as a polygon, and what was read."""
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            listing = _listing(text if text.isascii() else text.translate(FULL_WIDTH))
    except RecursionError:
        raise InputError("has brackets nested too deeply to be points; give x and y on each line") from None
    if not np.abs(listing.points).max() < LARGEST:
        raise InputError(f"has coordinates beyond {LARGEST:g}; correct them")
    rings, notes = rings_of(listing)
    if may_be_degrees(listing.points):
        notes.append(
            "the numbers are taken as lengths. If they are longitudes and latitudes, project them first"
        )
    shapes = [(place, {"shape": "polygon", "points": ring.tolist()}) for place, ring in rings.items()]
    count = counted(sum(map(len, rings.values())), "point")
    return Reading(shapes, f"{count} from {listing.source}", notes + listing.notes)
