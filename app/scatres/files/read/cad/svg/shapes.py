"""The exact curves of SVG's paths and basic shapes."""

import cmath
import math
import re
from collections.abc import Iterator

import numpy as np

from scatres.errors import InputError
from scatres.files.read.cad.curves import Piece, bulged, conic, mapped, polynomial
from scatres.files.read.cad.svg.space import NUMBER, Box, affine, length, numbers, unreadable
from scatres.files.read.cad.svg.style import Style, keyword

# The pieces of one part of a shape, and whether it is marked as closed.
Subpath = tuple[list[Piece], bool]

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
_VALUE, _FLAG = rf"[\s,]*((?>{NUMBER}))", r"[\s,]*([01])"
COMMAND = re.compile(r"[\s,]*([MLHVCSQTAZ])", re.IGNORECASE)
COUNTS = {"M": 2, "L": 2, "H": 1, "V": 1, "C": 6, "S": 4, "Q": 4, "T": 2, "Z": 0}
ARGUMENTS = {name: re.compile(_VALUE * count) for name, count in COUNTS.items()} | {
    "A": re.compile(_VALUE * 3 + _FLAG * 2 + _VALUE * 2)
}
# A chord this close to a diameter is one: a square root would turn its rounding into a shift of 1e-8.
DIAMETER = 1 - 1e-13


def _curve(*points: complex) -> Piece:
    return polynomial(*((z.real, z.imag, 0) for z in points))


def _arc(start: complex, end: complex, a: float, b: float, degrees: float, *flags: float) -> list[Piece]:
    """The arc is circular in the axes of its ellipse. Radii that are too small grow until it fits."""
    if not (a and b) or start == end:
        return [_curve(start, end)]
    (large, forward), a, b, turn = flags, abs(a), abs(b), cmath.rect(1, math.radians(degrees))
    chord = (end - start) / turn
    chord = complex(chord.real / a, chord.imag / b)
    half = math.asin(abs(chord) / 2) if abs(chord) / 2 < DIAMETER else math.pi / 2
    bulge = math.tan((math.pi - half if large else half) / 2) * (1 if forward else -1)
    axes = affine(a * turn.real, a * turn.imag, -b * turn.imag, b * turn.real, start.real, start.imag)
    pieces = mapped(bulged(0j, chord, bulge, 0), axes)
    pieces[-1][-1, :2] = end.real, end.imag
    return pieces


def _commands(data: str) -> Iterator[tuple[str, list[float]]]:
    """Each command with its numbers, also where its letter is not repeated."""
    at, letter, data = 0, "", data.rstrip(", \t\n")
    while at < len(data):
        if named := COMMAND.match(data, at):
            letter = named[1] if letter or named[1] in "Mm" else ""
        else:
            letter = {"M": "L", "m": "l", "Z": "", "z": ""}.get(letter, letter)
        if not letter or not (found := ARGUMENTS[letter.upper()].match(data, named.end() if named else at)):
            raise InputError(f"has d=, which cannot be read from {data[at : at + 40]!r} on; correct it")
        at = found.end()
        yield letter, list(map(float, found.groups()))


def _path(data: str) -> Iterator[Subpath]:
    pieces, start, here, previous, control = list[Piece](), 0j, 0j, "M", 0j
    for letter, values in _commands(data):
        name, base = letter.upper(), here if letter.islower() else 0j
        if name == "H":
            points = [complex(base.real + values[0], here.imag)]
        elif name == "V":
            points = [complex(here.real, base.imag + values[0])]
        else:
            pairs = values[-2:] if name == "A" else values
            points = [base + complex(x, y) for x, y in zip(pairs[::2], pairs[1::2], strict=True)] or [start]
        if name in "ST":
            points.insert(0, 2 * here - control if previous in ("CS" if name == "S" else "QT") else here)
        if name in "MZ":
            yield pieces, name == "Z"
            pieces, start = [], points[0]
        else:
            pieces += _arc(here, points[0], *values[:5]) if name == "A" else [_curve(here, *points)]
        previous, (control, here) = name, [here, *points][-2:]
    yield pieces, False


def _size(style: Style, key: str, view: Box) -> float:
    if (value := length(style, key, view, None)) < 0:
        raise InputError(f"has {key}={style[key]!r}, which must not be negative; correct it")
    return value


def _radii(style: Style, view: Box) -> list[float]:
    """Either of rx and ry stands for both."""
    given = [_size(style, key, view) for key in ("rx", "ry") if keyword(style, key, "auto") != "auto"]
    return given[:1] + given[-1:]


def _rectangle(style: Style, view: Box) -> Iterator[Subpath]:
    x, y = (length(style, key, view) for key in "xy")
    width, height = (_size(style, key, view) for key in ("width", "height"))
    radii = np.minimum(_radii(style, view) or 0, [width / 2, height / 2])
    a, b = radii if radii.all() else (0, 0)
    right, low, corner = x + width, y + height, f"A{a} {b} 0 0 1"
    if width and height and a:
        yield from _path(
            f"M{x + a} {y}H{right - a}{corner} {right} {y + b}V{low - b}{corner} {right - a} {low}"
            f"H{x + a}{corner} {x} {low - b}V{y + b}{corner} {x + a} {y}Z"
        )
    elif width and height:
        yield from _path(f"M{x} {y}H{right}V{low}H{x}Z")


def subpaths(tag: str, style: Style, view: Box) -> Iterator[Subpath]:
    """The parts of one of the SHAPES, before its transform. Some may be empty."""
    if tag == "path":
        yield from _path(re.sub(r"""^none$|^path\(\s*["']|["']\s*\)$""", "", style.get("d", "")))
    elif tag == "rect":
        yield from _rectangle(style, view)
    elif tag == "line":
        x1, y1, x2, y2 = (length(style, key, view) for key in ("x1", "y1", "x2", "y2"))
        yield [_curve(complex(x1, y1), complex(x2, y2))], False
    elif tag in ("circle", "ellipse"):
        a, b = (tag == "ellipse" and _radii(style, view)) or [_size(style, "r", view)] * 2
        center = length(style, "cx", view), length(style, "cy", view), 0
        yield conic(center, (a, 0, 0), (0, b, 0), 0, math.tau) if a and b else [], True
    elif len(values := numbers(style, "points")) % 2:
        raise unreadable(style, "points")
    elif values:
        yield from _path(f"M{' '.join(map(repr, values))}{'Z' * (tag == 'polygon')}")
