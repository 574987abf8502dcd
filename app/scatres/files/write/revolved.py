"""The modes of a body of revolution, turned about its axis into wedges for ParaView."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scatres.files.saved.blocks import Stream
from scatres.files.saved.lattice import Lattice
from scatres.files.saved.nodal import Rows
from scatres.files.write.vtu import PointArray, write_grid
from scatres.operator.exterior.hankel import Complex
from scatres.operator.exterior.legendre import azimuthal
from scatres.operator.sources.channels import Channel
from scatres.results.site import Site

# VTK 9.7 turned its wedge inside out, so each is written as a hexahedron with one corner of each end twice.
HEXAHEDRON, CORNERS = 12, [0, 1, 2, 2]
# Wedges to a turn, at least, and to a period of the highest order: its crests then lose 8 % between two.
AROUND, PER_PERIOD = 32, 8
# The bytes that the file should not pass, so that it can be sent and opened on a laptop.
BUDGET = 60e6
# A cell is cut into at most the square of the first number of pieces. With fewer than that of the second, a
# wave would be lost, so a part of the turn is given up first.
FINEST, COARSEST = 4, 2
# Bytes in the file for a number of single precision, in Base64.
NUMBER = 16 / 3


class Sweep(NamedTuple):
    """Each cell is cut `splits` times each way, and swept through `steps` of the `around` in a whole turn."""

    splits: int
    steps: int
    around: int

    @property
    def angles(self) -> NDArray[np.float64]:
        return math.tau * np.arange(self.steps + 1) / self.around


def sweep_for(site: Site, orders: Mapping[str, int]) -> Sweep:
    """The finest within the budget. A sector has one period of the highest order at least."""
    cells, light = site.mesh.topology.index_map(2).size_global, bool(site.space.value_shape)
    around = max(AROUND, PER_PERIOD * max(orders.values(), default=0))
    for splits in range(min(site.degree, FINEST), min(site.degree, COARSEST) - 1, -1):
        nodes = math.comb(splits + 2, 2) if light else splits**2 / 2
        step = NUMBER * cells * (10.25 * splits**2 + nodes * (6 + (12 if light else 2) * len(orders)))
        if step * (around + 1) <= BUDGET:
            break
    return Sweep(splits, int(np.clip(BUDGET // step - 1, PER_PERIOD, around)), around)


def section_rows(site: Site, modes: Mapping[str, Complex], sweep: Sweep) -> Rows:
    """The section's arrays, under names that `write_revolved` asks for."""
    lattice = Lattice(site.space, sweep.splits, apart=bool(site.space.value_shape))
    rows: Rows = {
        "points": lattice.points,
        "cells": lattice.pieces,
        "materials": lambda: np.repeat(site.materials[lattice.own], sweep.splits**2),
        **{name: partial(lattice.values, array) for name, array in modes.items()},
    }
    return {f"section {name}": make for name, make in rows.items()}


def _swept(section: Stream, places: Any, width: int, dtype: type, change: Callable[..., Any]) -> Stream:
    """`change` of each block of the section, at each of the `places` in turn."""

    def blocks() -> Iterator[NDArray[Any]]:
        return (change(block, place) for place in places for block in section.blocks())

    return Stream((len(places) * section.shape[0], width), np.dtype(dtype), blocks)


def _scalar(order: int, block: Complex, phi: float) -> NDArray[Any]:
    return np.hstack([block.real, block.imag]) * azimuthal(order, np.array(phi))


def _vector(order: int, columns: slice, part: Callable[..., Any], block: Complex, phi: float) -> NDArray[Any]:
    return part(block) @ Channel(order).cartesian(np.eye(6), phi)[:, columns]


def _fields(name: str, order: int, section: Stream, angles: Any) -> Iterator[PointArray]:
    if section.shape[1] == 1:
        yield PointArray(
            name, _swept(section, angles, 2, np.float32, partial(_scalar, order)), ("real", "imag")
        )
        return
    for field, columns in (("E", slice(3)), ("H", slice(3, 6))):
        for part in (np.real, np.imag):
            values = _swept(section, angles, 3, np.float32, partial(_vector, order, columns, part))
            yield PointArray(f"{name}_{field}_{part.__name__}", values, "xyz")


def write_revolved(
    path: Path, array: Callable[[str], Stream], orders: Mapping[str, int], sweep: Sweep
) -> None:
    """Each mode is the one with cos mφ. E and H have Cartesian components."""
    points, angles, steps = array("section points"), sweep.angles, range(sweep.steps)

    def turned(block: NDArray[Any], phi: float) -> NDArray[Any]:
        return block @ [[np.cos(phi), np.sin(phi), 0], [0, 0, 1]]

    def wedges(block: NDArray[Any], step: int) -> NDArray[Any]:
        end = block[:, CORNERS] + step * points.shape[0]
        return np.hstack([end + points.shape[0], end])

    write_grid(
        path,
        # Single precision would flatten the smallest cells of a body far from the origin.
        _swept(points, angles, 3, np.float64, turned),
        _swept(array("section cells"), steps, 8, np.int32, wedges),
        HEXAHEDRON,
        _swept(array("section materials"), steps, 1, np.int32, lambda block, _: block),
        (own for name, m in orders.items() for own in _fields(name, m, array(f"section {name}"), angles)),
    )
