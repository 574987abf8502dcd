"""What the text of a STEP file tells: its unit of length, and whether the bodies are in it."""

import math
import re
from pathlib import Path

from scatres.errors import InputError
from scatres.files.read.messages import listed
from scatres.files.read.text import read_text
from scatres.problem.units import LENGTHS, length_unit
from scatres.problem.values import positive

LENGTH_UNIT = re.compile(r"(#\d+\s*=)\s*\([^;]*\bLENGTH_UNIT\s*\(\s*\)[^;]*;")
MILLIMETRE = r"\1 ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"
UNITS_IN_CONTEXT = re.compile(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\s*\(([^)]*)\)")
PREFIXES = {"$": 1, "KILO": 1e3, "DECI": 0.1, "CENTI": 1e-2, "MILLI": 1e-3, "MICRO": 1e-6, "NANO": 1e-9}
LINK = re.compile(
    r"(?:DOCUMENT_FILE|EXTERNAL_IDENTIFICATION_ASSIGNMENT)\s*\(\s*'([^']+\.(?:ste?p[xz]?|p21|jt|catpart))'",
    re.IGNORECASE,
)
# Two units are one if they differ by less than this share: files round the inch and the foot.
SAME_UNIT = 1e-4


def _entity(step: str, name: str) -> str:
    found = re.search(rf"{name}\s*=([^;]*)", step)
    return re.sub(r"\s", "", found[1]) if found else ""


def _metres(step: str, name: str, seen: tuple[str, ...] = ()) -> float:
    """The size of a unit, which is a multiple of the metre or of another unit. NaN if it is neither."""
    unit = "" if name in seen else _entity(step, name)
    if metric := re.search(r"SI_UNIT\((?:\*,)?\.?([A-Z$]+)\.?,\.METRE", unit):
        return PREFIXES.get(metric[1], math.nan)
    link = re.search(r"CONVERSION_BASED_UNIT\('[^']*',(#\d+)", unit)
    measure = link and re.search(r"\((\d+\.?\d*(?:E[-+]?\d+)?)\)?,(#\d+)", _entity(step, link[1]), re.I)
    return float(measure[1]) * _metres(step, measure[2], (*seen, name)) if measure else math.nan


def _spelt(metres: float) -> str:
    alike = (name for name, size in LENGTHS.items() if math.isclose(size, metres, rel_tol=SAME_UNIT))
    return next(alike, f"{metres:.4g} m")


def _unit(step: str) -> float | None:
    """In metres, if the file declares one."""
    used = {name for match in UNITS_IN_CONTEXT.finditer(step) for name in re.findall(r"#\d+", match[1])}
    named = {match[1].rstrip("= \t\n"): match[0] for match in LENGTH_UNIT.finditer(step)}
    # An assembly repeats its unit for each of many parts, and one of each wording is enough.
    kinds = {re.sub(r"#\d+|\s", "", text): name for name, text in named.items() if name in used}
    sizes = {_spelt(size): size for size in (_metres(step, name) for name in kinds.values())}
    if len(sizes) > 1:
        raise InputError(f"has parts in different units, {listed(sizes)}; export it again in one unit")
    return next((size for size in sizes.values() if size > 0), None)


def checked_step(step: str) -> str:
    """The text, changed to millimetres in name only: OpenCASCADE would convert any other numbers to those."""
    if not (step.startswith("ISO-10303-21") and "END-ISO-10303-21" in step):
        raise InputError(
            "is cut off, or is not a STEP file: those begin and end with ISO-10303-21; export it again"
        )
    if links := list(dict.fromkeys(LINK.findall(step))):
        raise InputError(
            f"is an assembly that keeps parts in other files, {listed(links)}; export it as one file, "
            "without external references, or give the file of a part"
        )
    if "TESSELLATED_SHAPE_REPRESENTATION" in step and not re.search(r"(?:CLOSED|OPEN)_SHELL", step):
        raise InputError("holds only triangles, and no exact faces; export it with those, or as STL")
    _unit(step)
    return LENGTH_UNIT.sub(MILLIMETRE, step)


def unit_remarks(path: Path, unit: object, scale: object) -> tuple[str, str | None]:
    """A note on the file's unit, and a warning if the problem has another `unit` and no `scale` to match."""
    if (metres := _unit(read_text(path))) is None:
        return "the file declares no unit; the numbers are taken as they are", None
    own = _spelt(metres)
    note = f"the file declares its unit as {own}; the numbers are taken as they are"
    if unit is None:
        return note, None
    size, factor = LENGTHS[unit := length_unit(unit)], positive("scale", scale)
    if own in (unit, _spelt(size * factor)):
        return note, None
    remedy = f'unit = "{own}", or ' * (own in LENGTHS and factor == 1)
    given = repr(unit) + f" with the scale {factor:g}" * (factor != 1)
    return note, (
        f"the file's unit is {own!r}, but {given} makes the body {size * factor / metres:.4g} times its "
        f"drawn size. If that is not meant, give {remedy}its obstacle scale = {metres / size:.6g}"
    )
