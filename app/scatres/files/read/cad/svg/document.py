"""The curves that an SVG file shows, in its user units, with y turned upward."""

import itertools
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from scatres.errors import InputError
from scatres.files.read.cad.curves import Paint, Piece, Sheet, Stroke, bounds, mapped, polynomial
from scatres.files.read.cad.svg.page import on_page, page_of, reaches_beyond
from scatres.files.read.cad.svg.shapes import SHAPES, subpaths
from scatres.files.read.cad.svg.space import Box, Map, affine, fitted, length, transform, view_box
from scatres.files.read.cad.svg.style import Style, cascade, colour, inherited, is_zero, keyword
from scatres.files.read.text import decoded, read_bytes

SVG = "{http://www.w3.org/2000/svg}"
INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
LABEL, LAYER = f"{INKSCAPE}label", f"{INKSCAPE}groupmode"
HREF = "{http://www.w3.org/1999/xlink}href"
# Relative coordinates are rounded one by one, so a path may miss its start by this share of its size.
DRIFT = 1e-4
DRAWN = (*SHAPES, "g", "a", "switch", "svg", "use")
# Elements that show something, but no curve; and those that may change the picture once it is open.
OTHERS = ("text", "image", "foreignObject", "flowRoot")
ACTIVE = ("script", "set", "animate", "animateTransform", "animateMotion")
UNAPPLIED = {
    (
        "clip-path",
        "mask",
    ): "clipping paths and masks are not applied; if they matter, cut the shapes",
    ("marker", "marker-start", "marker-mid", "marker-end"): "markers, such as arrowheads, are not read",
    ("stroke-dasharray",): "a dashed line is read as a whole one",
}


class _Fault(InputError):
    """An error that already names its element."""


def _tag(element: Element) -> str:
    return element.tag.removeprefix(SVG)


def _root(data: bytes) -> Element:
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError):
        try:  # an editor may have changed the encoding, and not its declaration
            root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", decoded(data)))
        except ElementTree.ParseError as error:
            raise InputError(f"is no SVG file, or is cut off or damaged ({error}); export it again") from None
    if _tag(root) != "svg":
        raise InputError(f"is no SVG file: it begins with <{_tag(root)}>; export it again")
    return root


def _applies(element: Element) -> bool:
    """Whether a browser in English, with no extensions, meets the element's conditions."""
    languages = element.get("systemLanguage", "en")
    return "requiredExtensions" not in element.attrib and bool(re.search(r"(^|,)\s*en\b", languages))


def _closed(pieces: list[Piece]) -> list[Piece]:
    start, end = pieces[0][0, :3], pieces[-1][-1, :3]
    if np.abs(end - start).max() > DRIFT * np.ptp(np.vstack(pieces)[:, :2], axis=0).max():
        return [*pieces, polynomial(end, start)]
    pieces[-1][-1, :3] = start
    return pieces


def _has_area(pieces: list[Piece]) -> bool:
    points = np.vstack(pieces)[:, :2]
    widths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(widths[1] > DRIFT * widths[0])


def _moved(strokes: list[Stroke], matrix: Map) -> list[Stroke]:
    if (matrix == affine()).all():
        return strokes
    flat = None if np.linalg.det(matrix) else "that is scaled to nothing"
    return [replace(s, pieces=mapped(s.pieces, matrix), hidden=s.hidden or flat) for s in strokes]


def _extent(strokes: list[Stroke]) -> Box:
    low, high = bounds([piece for stroke in strokes for piece in stroke.pieces])
    return Box(*low, *(high - low))


class _Document:
    def __init__(self, root: Element) -> None:
        self.sheet = Sheet()
        self.styles = cascade(root, self.sheet.notes)
        self.known = {element.get("id"): element for element in reversed(list(root.iter()))}
        self.has_layers = any(element.get(LAYER) == "layer" for element in root.iter())
        self.root, self.count, self.open = root, itertools.count(), set[Element]()

    def _shape(self, style: Style, view: Box, named: Stroke) -> list[Stroke]:
        is_even_odd = keyword(style, "fill-rule") == "evenodd"
        paint = Paint(next(self.count), colour(style, "fill"), bool(colour(style, "stroke")), is_even_odd)
        strokes = []
        for pieces, closed in subpaths(named.kind, style, view):
            if not pieces:
                continue
            filled, hidden = bool(paint.fill) and (closed or _has_area(pieces)), named.hidden
            if keyword(style, "visibility") in ("hidden", "collapse"):
                hidden = hidden or "that is hidden"
            if not filled and not paint.lined:
                hidden = hidden or ("with no stroke" if paint.fill else "with neither fill nor stroke")
            whole = _closed(pieces) if closed or filled else pieces
            if len(whole) > len(pieces) and not closed and not hidden:
                self.sheet.notes.append(
                    "an open path is filled, and so is closed by a straight line, as a viewer shows it; "
                    'for a thin screen give it fill="none"'
                )
            strokes.append(replace(named, pieces=whole, closed=closed or filled, hidden=hidden, paint=paint))
        return strokes

    def _children(self, element: Element, style: Style, view: Box, named: Stroke) -> list[Stroke]:
        children = list(filter(_applies, element))
        if named.kind == "switch":
            children = [child for child in children if _tag(child) in (*DRAWN, *OTHERS)][:1]
        shown = (child for child in children if _tag(child) != "symbol")
        return [stroke for child in shown for stroke in self.drawn(child, style, view, named)]

    def _viewport(self, element: Element, style: Style, view: Box, named: Stroke) -> list[Stroke]:
        sides = [length(style, key, view, getattr(view, key)) for key in ("width", "height")]
        port = Box(length(style, "x", view), length(style, "y", view), *sides)
        if any(side <= 0 for side in sides):
            return []
        if (inner := view_box(style)) and np.isnan(sides).any():
            raise InputError("has a viewBox, and neither it nor the page has a width and a height; add them")
        matrix = fitted(style, inner, port) if inner else affine(e=port.x, f=port.y)
        strokes = _moved(self._children(element, style, inner or port, named), matrix)
        if keyword(style, "overflow") not in ("visible", "auto") and reaches_beyond(strokes, port):
            self.sheet.notes.append(f"what a browser cuts off at the edge of an inner <{named.kind}> is read")
        return strokes

    def _used(self, style: Style, view: Box, named: Stroke) -> list[Stroke]:
        link = style.get("href", style.get(HREF, ""))
        if not link.startswith("#") or (target := self.known.get(link[1:])) is None:
            raise InputError("refers to something that is not in the file; unlink it, and export again")
        if target in self.open:
            raise InputError("refers to itself; correct it")
        sizes = {key: style[key] for key in ("width", "height") if keyword(style, key, "auto") != "auto"}
        strokes = self.drawn(target, style, view, named, sizes if _tag(target) in ("svg", "symbol") else {})
        return _moved(strokes, affine(e=length(style, "x", view), f=length(style, "y", view)))

    def _named(self, element: Element, style: Style, outer: Stroke) -> Stroke:
        names = tuple(element.attrib[key] for key in (LABEL, "id") if key in element.attrib)
        is_layer = element.get(LAYER) == "layer" or (_tag(element) == "g" and not self.has_layers)
        layers, hidden = names[:1] if is_layer else (), outer.hidden
        if (keyword(style, "display", "") == "none" and _tag(element) != "symbol") or is_zero(
            style, "opacity"
        ):
            hidden = f"on the hidden layer {layers[0]!r}" if layers else "that is hidden"
        for keys, note in UNAPPLIED.items():
            if not hidden and any(keyword(style, key) != "none" for key in keys):
                self.sheet.notes.append(note)
        return Stroke((), False, _tag(element), outer.layers + layers, outer.ids + names, hidden)

    def drawn(
        self, element: Element, parent: Style, view: Box, outer: Stroke, sizes: Style | None = None
    ) -> list[Stroke]:
        """What an element draws, in its parent's coordinates.

        `outer` has the names of the groups around it, and why they are hidden. A <use> may give it `sizes`.
        """
        if (tag := _tag(element)) not in (*DRAWN, "symbol"):
            self.sheet.ignored.update([tag] * (tag in OTHERS))
            return []
        style = inherited(self.styles[element], parent) | (sizes or {})
        named = self._named(element, style, outer)
        self.open.add(element)
        try:
            if tag in SHAPES:
                strokes = self._shape(style, view, named)
            elif tag == "use":
                strokes = self._used(style, view, named)
            elif tag in ("svg", "symbol") and element is not self.root:
                strokes = self._viewport(element, style, view, named)
            else:
                strokes = self._children(element, style, view, named)
            return strokes and _moved(strokes, transform(style, view, lambda: _extent(strokes)))
        except _Fault:
            raise
        except InputError as error:
            name = f" {element.get('id')!r}" if element.get("id") else ""
            raise _Fault(f"the <{tag}>{name} {error}") from None
        finally:
            self.open.remove(element)


def read_svg(path: Path) -> Sheet:
    root = _root(data := read_bytes(path))
    try:
        document = _Document(root)
        page, stretch, unit = page_of(document.styles[root])
        with np.errstate(all="ignore"):
            strokes = document.drawn(root, {}, page, Stroke((), False, ""))
            sheet = document.sheet
            sheet.strokes = _moved(on_page(strokes, page, sheet.notes), affine(d=-stretch))
    except RecursionError:
        raise InputError("has groups that are nested hundreds deep; ungroup them") from None
    except (ValueError, ArithmeticError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("has a number that is far too large; correct it") from None
    sheet.ignored.update(f"<{tag}>" for tag in map(_tag, root.iter()) if tag in ACTIVE)
    if b"<?xml-stylesheet" in data:
        sheet.notes.append("the style sheet in another file is not applied")
    sheet.notes.insert(0, f"{unit}; the numbers are taken as they are, but y is negated so that up stays up")
    return sheet
