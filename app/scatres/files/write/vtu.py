"""VTK's unstructured grids, which ParaView opens, written a block at a time."""

import base64
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.files.saved.blocks import BLOCK, Stream
from scatres.files.saved.nodal import ORIENTED

# VTK's numbers for Lagrange triangles and tetrahedra, by dimension.
LAGRANGE = {2: 69, 3: 71}
TYPES = {"<f8": "Float64", "<f4": "Float32", "<i8": "Int64", "<i4": "Int32", "|u1": "UInt8"}


class PointArray(NamedTuple):
    name: str
    values: Stream
    components: Sequence[str]


def _array(file: BinaryIO, stream: Stream, attributes: str) -> None:
    """The numbers, after their length in bytes, in one run of Base64: it takes three bytes at a time."""
    dtype = stream.dtype.newbyteorder("<")
    file.write(f'<DataArray type="{TYPES[dtype.str]}" {attributes} format="binary">'.encode())
    pending = (math.prod(stream.shape) * dtype.itemsize).to_bytes(8, "little")
    for block in stream.blocks():
        pending += block.astype(dtype).tobytes()
        whole = len(pending) // 3 * 3
        file.write(base64.b64encode(pending[:whole]))
        pending = pending[whole:]
    file.write(base64.b64encode(pending) + b"</DataArray>\n")


def write_grid(
    path: Path, points: Stream, cells: Stream, kind: int, materials: Stream, arrays: Iterable[PointArray]
) -> None:
    """`cells` of VTK's `kind` have a row of their `points` each."""
    count, each = cells.shape

    def runs() -> Iterator[NDArray[np.int64]]:
        return (np.arange(first, min(first + BLOCK, count)) for first in range(0, count, BLOCK))

    offsets = Stream((count,), cells.dtype, lambda: (each * (run + 1) for run in runs()))
    kinds = Stream((count,), np.dtype(np.uint8), lambda: (np.full(len(run), kind) for run in runs()))
    with path.open("wb") as file:
        file.write(
            '<?xml version="1.0"?>\n'
            '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
            f'<UnstructuredGrid><Piece NumberOfPoints="{points.shape[0]}" NumberOfCells="{count}">\n'
            "<Points>\n".encode()
        )
        _array(file, points, 'NumberOfComponents="3"')
        file.write(b"</Points>\n<Cells>\n")
        for name, stream in (("connectivity", cells), ("offsets", offsets), ("types", kinds)):
            _array(file, stream, f'Name="{name}"')
        file.write(b"</Cells>\n<CellData>\n")
        _array(file, materials, 'Name="material"')
        file.write(b"</CellData>\n<PointData>\n")
        for name, values, components in arrays:
            named = " ".join(f'ComponentName{i}="{text}"' for i, text in enumerate(components))
            _array(file, values, f'Name="{name}" NumberOfComponents="{len(components)}" {named}')
        file.write(b"</PointData>\n</Piece></UnstructuredGrid>\n</VTKFile>\n")


def _mapped(stream: Stream, width: int, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Stream:
    return Stream((stream.shape[0], width), np.dtype(float), lambda: map(change, stream.blocks()))


def write_vtu(path: Path, array: Callable[[str], Stream], modes: Mapping[str, int]) -> None:
    """Lagrange cells from the arrays of `files.saved.nodal`.

    A mode has two components, so that ParaView's magnitude is |u|.
    """
    points = array("points")
    dimension = points.shape[1]
    in_space = _mapped(points, 3, lambda block: np.pad(block, ((0, 0), (0, 3 - dimension))))
    parts = (
        PointArray(
            name, _mapped(array(name), 2, lambda u: np.column_stack([u.real, u.imag])), ("real", "imag")
        )
        for name in modes
    )
    write_grid(path, in_space, array(ORIENTED), LAGRANGE[dimension], array("materials"), parts)
