"""The curves in the model space of a DXF file."""

import contextlib
import io
import logging
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.filemanagement import read, readfile
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.units import unit_name
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.files.read.cad.curves import Piece, Sheet, Stroke, bulged, conic, mapped, nurbs, polynomial
from scatres.files.read.text import decoded, read_bytes

# The line types in which draughtsmen draw axes and other aids.
AIDS = re.compile("CENTER|CENTRE|PHANTOM|DASHDOT|ISO04|ISO08", re.IGNORECASE)
# What ezdxf raises on a damaged file, besides its own errors.
DAMAGE = (ezdxf.DXFError, OSError, ValueError, TypeError, LookupError, ArithmeticError, StopIteration)
# Where lines end in spaces, ezdxf finds no entities.
PADDED = re.compile(rb"\nSECTION[ \t]")
# ezdxf loses the flags of entities that came after release 12, unless the file names a later release.
LATER_ENTITY = re.compile(rb"\n(?:LWPOLYLINE|SPLINE|ELLIPSE|HATCH)\s")
LATER_RELEASE = re.compile(rb"\nAC10[1-9][0-9]\s")
HEADER = [("0", "SECTION"), ("2", "HEADER"), ("9", "$ACADVER"), ("1", "AC1015")]
# It also needs the name of their subclass, after the codes that are COMMON to all entities.
SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "HATCH": "AcDbHatch"}
COMMON = ("5", "6", "8", "48", "60", "62", "67")
# Flags: the vertex belongs to the frame of a spline, and is not on the curve; the block is another file.
FRAME_VERTEX, EXTERNAL = 16, 4


def _completed(lines: list[str]) -> Iterator[tuple[str, str]]:
    """The codes and values of a file, with the release and the subclasses that KLayout leaves out."""
    tags = list(zip(map(str.strip, lines[::2]), lines[1::2], strict=False))
    if HEADER[1] not in tags:
        tags = [*HEADER, ("0", "ENDSEC"), *tags]
    elif HEADER[2] not in tags:
        after = tags.index(HEADER[1]) + 1
        tags[after:after] = HEADER[2:]
    tags = [HEADER[3] if code == "1" and value.startswith("AC100") else (code, value) for code, value in tags]
    for start, end in pairwise([0, *(i for i, (code, _) in enumerate(tags) if code == "0" and i), len(tags)]):
        head, rest = tags[start : start + 1], tags[start + 1 : end]
        if rest and head[0][1] in SUBCLASSES and all(code != "100" for code, _ in rest):
            common, own = ([tag for tag in rest if (tag[0] in COMMON) == kind] for kind in (True, False))
            rest = [("100", "AcDbEntity"), *common, ("100", SUBCLASSES[head[0][1]]), *own]
        yield from head + rest


def _document(path: Path) -> Any:
    data = read_bytes(path)
    if data.startswith(b"AC10"):
        raise InputError("is a DWG file under another name; save it as DXF")
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # its remarks are not for our users
    if not PADDED.search(data) and (LATER_RELEASE.search(data) or not LATER_ENTITY.search(data)):
        with contextlib.suppress(*DAMAGE):
            return readfile(path)
    try:  # a text editor may have saved it in another encoding
        lines = [line.rstrip() for line in decoded(data).lstrip("\n").split("\n")]
        return read(io.StringIO("".join(f"{code}\n{value}\n" for code, value in _completed(lines))))
    except DAMAGE as error:
        raise InputError(f"is no DXF file, or is cut off or damaged ({error}); export it again") from None


def _own_axes(entity: Any) -> NDArray[np.float64]:
    """The map from the entity's own coordinates. A mirrored entity has its z-axis downward."""
    system = entity.ocs()
    return np.array([system.ux.xyz, system.uy.xyz, system.uz.xyz, (0, 0, 0)])


def _circle(entity: Any) -> tuple[list[Piece], bool]:
    start, sweep = 0.0, 360.0
    if entity.dxftype() == "ARC":
        start, turn = entity.dxf.start_angle, entity.dxf.end_angle - entity.dxf.start_angle
        sweep = turn % 360 or (360 if turn else 0)
    axes = entity.dxf.radius * np.eye(3)
    pieces = conic(entity.dxf.center.xyz, axes[0], axes[1], math.radians(start), math.radians(sweep))
    return mapped(pieces, _own_axes(entity)), sweep == 360


def _ellipse(entity: Any) -> tuple[list[Piece], bool]:
    start, turn = entity.dxf.start_param, entity.dxf.end_param - entity.dxf.start_param
    # Files give 2π to as few as five digits.
    whole = not turn or math.isclose(abs(turn), math.tau, rel_tol=1e-5)
    axes = entity.dxf.major_axis.xyz, entity.minor_axis.xyz
    return conic(entity.dxf.center.xyz, *axes, start, math.tau if whole else turn % math.tau), whole


def _polyline(entity: Any) -> tuple[list[Piece], bool]:
    if entity.dxftype() == "LWPOLYLINE":
        rows, z, closed = entity.get_points("xyb"), entity.dxf.elevation, entity.closed
    else:
        vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & FRAME_VERTEX]
        closed = entity.is_closed
        if entity.is_3d_polyline:
            points = [vertex.location.xyz for vertex in vertices]
            return [polynomial(*ends) for ends in pairwise(points + points[:closed])], closed
        rows, z = [(v.location.x, v.location.y, v.bulge) for v in vertices], entity.dxf.elevation.z
    pieces = []
    for (x0, y0, bulge), (x1, y1, _) in pairwise([*rows, *rows[:closed]]):
        pieces += bulged(complex(x0, y0), complex(x1, y1), bulge, z)
    return mapped(pieces, _own_axes(entity)), closed


def _closed_fit(points: NDArray[np.float64]) -> list[Piece]:
    """The periodic cubic spline in chord length, which CAD programs put through a closed fit's points."""
    from scipy.interpolate import CubicSpline  # slow to import, and few jobs need it

    points = points[(points != np.roll(points, -1, axis=0)).any(axis=1)]
    points = np.vstack([points, points[:1]])
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    slopes = CubicSpline(knots, points, bc_type="periodic")(knots, 1) / 3
    return [
        polynomial(
            points[i], points[i] + step * slopes[i], points[i + 1] - step * slopes[i + 1], points[i + 1]
        )
        for i, step in enumerate(np.diff(knots))
    ]


def _spline(entity: Any) -> tuple[list[Piece], bool]:
    if entity.closed and not entity.control_point_count():
        return _closed_fit(np.array(entity.fit_points)), True
    spline = entity.construction_tool()
    controls = [point.xyz for point in spline.control_points]
    return nurbs(controls, spline.weights() or [1] * len(controls), spline.knots()), entity.closed


CURVES = {
    "LINE": lambda entity: ([polynomial(entity.dxf.start.xyz, entity.dxf.end.xyz)], False),
    "ARC": _circle,
    "CIRCLE": _circle,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}


@dataclass(frozen=True)
class _Context:
    """What entities take from the blocks that they stand in."""

    matrix: NDArray[np.float64]
    layer: str = "0"
    blocks: tuple[str, ...] = ()
    frozen: str | None = None
    line_type: str = ""


def _within(entity: Any, outer: _Context) -> _Context:
    """With the entity's own layer and line type. Either may be that of its block."""
    layer = outer.layer if entity.dxf.layer == "0" else entity.dxf.layer
    line_type, layers = entity.dxf.linetype, entity.doc.layers
    if line_type.upper() == "BYLAYER" and layer in layers:
        line_type = layers.get(layer).dxf.linetype
    line_type = outer.line_type if line_type.upper() == "BYBLOCK" else line_type
    return replace(outer, layer=layer, line_type=line_type)


def _why_hidden(layers: Any, own: _Context) -> str | None:
    layer = layers.get(own.layer) if own.layer in layers else None
    if own.layer.lower() == "defpoints" or (layer is not None and (layer.is_off() or layer.is_frozen())):
        return f"on the hidden layer {decode_dxf_unicode(own.layer)!r}"
    return f"in the line type {own.line_type}" if AIDS.search(own.line_type) else None


def _insert(sheet: Sheet, entity: Any, context: _Context) -> None:
    block, name = entity.block(), decode_dxf_unicode(entity.dxf.name)
    if block is None or block.block.dxf.flags & EXTERNAL:
        raise InputError(
            f"the block {name!r} is not in the file; bind external references, and export it again"
        )
    if name in context.blocks:
        raise InputError(f"the block {name!r} holds itself; correct it")
    layers = entity.doc.layers
    # A layer that is only turned off does not hide what its blocks hold on other layers.
    if context.layer in layers and layers.get(context.layer).is_frozen():
        context = replace(context, frozen=f"on the hidden layer {context.layer!r}")
    for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
        matrix = np.array(list(copy.matrix44().rows())) @ context.matrix
        _collect(sheet, block, replace(context, matrix=matrix, blocks=(*context.blocks, name)))


def _collect(sheet: Sheet, entities: Iterable[Any], context: _Context) -> None:
    for entity in entities:
        kind = entity.dxftype()
        is_mesh = kind == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)
        if is_mesh or kind not in (*CURVES, "INSERT"):
            sheet.ignored["MESH" if is_mesh else kind] += 1
            continue
        own = _within(entity, context)
        if entity.dxf.invisible:
            sheet.ignored[f"invisible {kind}"] += 1
        elif kind == "INSERT":
            _insert(sheet, entity, own)
        else:
            try:
                pieces, closed = CURVES[kind](entity)
            except DAMAGE as error:
                raise InputError(
                    f"a {kind} on the layer {own.layer!r} is damaged ({error}); draw it again"
                ) from None
            hidden = context.frozen or _why_hidden(entity.doc.layers, own)
            names = (decode_dxf_unicode(own.layer),)
            sheet.strokes.append(
                Stroke(mapped(pieces, context.matrix), closed, kind, names, context.blocks, hidden)
            )
            if kind.endswith("POLYLINE") and entity.has_width:
                sheet.notes.append("a polyline has a width, and only its middle line is read")


def read_dxf(path: Path) -> Sheet:
    document, sheet = _document(path), Sheet()
    with np.errstate(all="ignore"):
        _collect(sheet, document.modelspace(), _Context(np.eye(4)))
    for layout in document.layouts:
        if not layout.is_modelspace:
            sheet.ignored.update(f"{e.dxftype()} in paper space" for e in layout if e.dxftype() != "VIEWPORT")
    # ezdxf gives a file without a header that of a new drawing, in metres.
    code = document.header.get("$INSUNITS", 0) if b"$INSUNITS" in read_bytes(path).replace(b"\0", b"") else 0
    declared = f"its unit as {unit_name(code).lower()}" if code else "no unit"
    sheet.notes.insert(0, f"the file declares {declared}; the numbers are taken as they are")
    return sheet
