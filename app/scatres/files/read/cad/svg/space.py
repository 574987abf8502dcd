"""The lengths, transforms and viewports of SVG. Maps are those of `mapped`: they act on rows."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.files.read.cad.svg.style import Style, keyword

Map = NDArray[np.float64]

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
QUANTITY = re.compile(rf"({NUMBER})([a-zA-Z%]*)")
CALL = re.compile(r"([a-z]+)\s*\(([^()]+)\)")
# User units in each absolute unit, and radians in each unit of angle, by the standard.
PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 96 / 101.6, "pt": 4 / 3, "pc": 16}
RADIANS = {"": math.pi / 180, "deg": math.pi / 180, "grad": math.pi / 200, "rad": 1, "turn": math.tau}
PLACES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}
ASPECT = re.compile(r"(?:defer\s+)?(?:none|x(min|mid|max)y(min|mid|max))(?:\s+(meet|slice))?")
ALIGNED = {"min": 0, "mid": 0.5, "max": 1}


class Box(NamedTuple):
    """A side is NaN where only the browser's window would tell it."""

    x: float
    y: float
    width: float
    height: float


def unreadable(style: Style, key: str) -> InputError:
    return InputError(f"has {key}={style[key][:60]!r}, which cannot be read; correct it")


def numbers(style: Style, key: str) -> list[float]:
    if re.sub(rf"{NUMBER}|[\s,]", "", style.get(key, "")):
        raise unreadable(style, key)
    return list(map(float, re.findall(NUMBER, style.get(key, ""))))


def _pixels(quantity: Sequence[str], whole: float) -> float:
    number, unit = quantity
    return float(number) * (PIXELS[unit] if unit != "%" else whole / 100 if float(number) else 0)


def length(style: Style, key: str, view: Box, default: float | None = 0.0) -> float:
    """A percentage is one of the width, the height or the mean size of the `view`, by its `key`."""
    if keyword(style, key, "auto") == "auto":
        if default is None:
            raise InputError(f"has no {key}; add it")
        return default
    whole = view.width if "x" in key or key == "width" else view.height
    if not (match := QUANTITY.fullmatch(keyword(style, key))):
        raise unreadable(style, key)
    if match[2] not in (*PIXELS, "%"):
        raise InputError(f"has {key}={style[key]!r}, in a unit of no fixed size; give it in px or mm")
    value = _pixels(match.groups(), math.hypot(*view[2:]) / math.sqrt(2) if key == "r" else whole)
    if math.isnan(value):
        raise InputError(f"has {key}={style[key]!r} of a page that has no size; give the <svg> a viewBox")
    return value


def affine(a: float = 1, b: float = 0, c: float = 0, d: float = 1, e: float = 0, f: float = 0) -> Map:
    return np.array([[a, b, 0, 0], [c, d, 0, 0], [0, 0, 1, 0], [e, f, 0, 1]], float)


def _about(matrix: Map, x: float, y: float) -> Map:
    return affine(e=-x, f=-y) @ matrix @ affine(e=x, f=y)


def _step(name: str, arguments: str, box: Box) -> Map:
    if QUANTITY.sub("", arguments).replace(",", "").strip():
        raise ValueError(arguments)
    given, kind = QUANTITY.findall(arguments), name.rstrip("xyz")
    if name[-1] in "xy" and name != "matrix":
        rest = [("1" if kind == "scale" else "0", "")]
        given = given + rest if name[-1] == "x" else rest + given
    match kind, len(given):
        case "matri", 6:
            return affine(*(float(number + unit) for number, unit in given))
        case "translate", 1 | 2:
            x, y = (_pixels(own, whole) for own, whole in zip([*given, ("0", "")], box[2:], strict=False))
            return affine(e=x, f=y)
        case "scale", 1 | 2:
            x, y = (float(number) * {"": 1, "%": 0.01}[unit] for number, unit in (given[0], given[-1]))
            return affine(a=x, d=y)
        case "skew", 1 | 2:
            x, y = (math.tan(float(number) * RADIANS[unit]) for number, unit in [*given, ("0", "")][:2])
            return affine(b=y, c=x)
        case "rotate", 1 | 3:
            turn = float(given[0][0]) * RADIANS[given[0][1]]
            x, y = (_pixels(own, math.nan) for own in given[1:] or [("0", "")] * 2)
            return _about(affine(math.cos(turn), math.sin(turn), -math.sin(turn), math.cos(turn)), x, y)
    raise ValueError(name)


def _origin(style: Style, box: Box) -> tuple[float, float]:
    words = [*keyword(style, "transform-origin", "0 0").replace(",", " ").split(), "center"][:2]
    if words[0] in ("top", "bottom") or words[1] in ("left", "right"):
        words.reverse()
    x, y = (length({key: PLACES.get(word, word)}, key, box) for key, word in zip("xy", words, strict=True))
    return box.x + x, box.y + y


def transform(style: Style, view: Box, extent: Callable[[], Box]) -> Map:
    """An element's own transform. The `extent` of what it draws may take the place of the `view`."""
    for key in ("translate", "rotate", "scale", "offset-path"):
        if keyword(style, key) != "none":
            raise InputError(f"has the property {key}, which is not applied; write it as a transform")
    matrix, text = affine(), keyword(style, "transform")
    if text == "none":
        return matrix
    if (reference := keyword(style, "transform-box", "view-box")) in ("fill-box", "content-box"):
        box = extent()
    elif reference == "view-box":
        box = view._replace(x=0, y=0)
    else:
        raise InputError(f"has transform-box: {reference}, which is not applied; use fill-box")
    try:
        for name, arguments in CALL.findall(text):
            matrix = _step(name, arguments, box) @ matrix
    except (ValueError, KeyError):
        raise unreadable(style, "transform") from None
    if CALL.sub("", text).replace(",", "").strip() or not np.isfinite(matrix).all():
        raise unreadable(style, "transform")
    try:
        return _about(matrix, *_origin(style, box))
    except InputError:
        raise unreadable(style, "transform-origin") from None


def view_box(style: Style) -> Box | None:
    values = numbers(style, "viewBox")
    if len(values) not in (0, 4):
        raise unreadable(style, "viewBox")
    return Box(*values) if values and min(values[2:]) > 0 else None


def fitted(style: Style, view: Box, port: Box) -> Map:
    """The map that shows a `view` in a `port`."""
    if not (aspect := ASPECT.fullmatch(keyword(style, "preserveAspectRatio", "xMidYMid"))):
        raise unreadable(style, "preserveAspectRatio")
    scales, room = np.divide(port[2:], view[2:]), np.zeros(2)
    if aspect[1]:
        scales[:] = scales.max() if aspect[3] == "slice" else scales.min()
        room = (port[2:] - scales * view[2:]) * [ALIGNED[aspect[1]], ALIGNED[aspect[2]]]
    return affine(scales[0], 0, 0, scales[1], *(port[:2] - scales * view[:2] + room))
