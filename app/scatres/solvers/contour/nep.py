"""What CISS and NLEIGS share: a SLEPc NEP on the holomorphic bordered matrix, for each tile."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from scatres.errors import InputError, SolverError
from scatres.operator.algebra.bordered import Holomorphic, Resolvent
from scatres.operator.algebra.nonlinear import Operator
from scatres.operator.algebra.pencil import Block
from scatres.problem.array_types import Complex
from scatres.problem.region import Region
from scatres.solvers.contour.passes import Team, solve_in_passes
from scatres.solvers.contour.tiles import LONGEST_LOG, Tile, sectors
from scatres.solvers.contour.validate import Found, checked, guesses_at, together
from scatres.solvers.eigenpairs import Eigenpairs, Task

# Within this |k| size only cavities and bubbles resonate. The tiles there wait for the count to ask for them.
CORE = 0.4
# The first pass; the core; and two more over everything, each with tiles of half the size.
PASSES = 4
# A value this share of a tile's radius outside it is taken too, as it may be that far off.
OVERLAP = 0.02
# A tile that SLEPc has no room for is quartered, at most so many times.
MOST_QUARTERINGS = 4
# PETSc's error codes for a setting that is unsupported, wrong, out of range, or of an unknown type.
_BAD_OPTION = {56, 62, 63, 86, 95}


class Method(NamedTuple):
    """How to use one of SLEPc's solvers.

    `cover` gives the first pass's tiles, of at most `side`; later ones are polar. `prepare` sets up the NEP
    for a tile, and `overfull` tells that a solved one lacked room.
    """

    side: float
    cover: Callable[[Region], list[Tile]]
    prepare: Callable[[SLEPc.NEP, Holomorphic, Tile], None]
    overfull: Callable[[SLEPc.NEP], bool]


@contextmanager
def _owned(nep: SLEPc.NEP) -> Iterator[SLEPc.NEP]:
    """Destroy the NEP afterwards. It holds a matrix for each node, and the factors through its callbacks."""
    nep.incRef()  # Python's collector must never be the one to destroy it
    try:
        yield nep
    except BaseException:
        # Destruction is collective, and an error may have struck this rank alone.
        if nep.comm.size == 1:
            if not nep.getAttr("prepared"):
                nep.setType("rii")  # a half-prepared CISS crashes when destroyed, but not when replaced
            nep.decRef()
            nep.destroy()
        raise
    nep.decRef()
    nep.destroy()


def _run(method: Method, resolvent: Resolvent, tile: Tile) -> tuple[Complex, Block, bool]:
    """SLEPc's values in a tile, unchecked, with their vectors, and whether it lacked room."""
    operator = resolvent.operator
    holomorphic = Holomorphic(resolvent, tile.log_k(Tile(tile.rectangle).perimeter(8)))
    function = resolvent.border.matrix()
    holomorphic.fill(function, holomorphic.middle)

    def evaluate(_: SLEPc.NEP, z: complex, matrix: PETSc.Mat, __: PETSc.Mat) -> None:
        w = complex(tile.log_k(np.asarray(z)))
        holomorphic.fill(matrix, w)
        matrix.setAttr("log_k", w)

    with _owned(SLEPc.NEP().create(operator.comm)) as nep:
        nep.setFunction(evaluate, function, function)
        method.prepare(nep, holomorphic, tile)
        nep.setAttr("prepared", True)
        nep.solve()
        vector, values, columns = function.createVecRight(), [], []
        for i in range(nep.getConverged()):
            z = nep.getEigenpair(i, vector)
            if tile.holds(z, OVERLAP):
                values.append(z)
                columns.append(vector.array_r[: operator.pencil.rows].copy())
        overfull = method.overfull(nep)
    function.destroy()
    vector.destroy()
    block = np.array(columns, complex).reshape(len(values), operator.pencil.rows).T.copy()
    return tile.k(np.array(values, complex)), block, overfull


def _explained(raised: BaseException) -> BaseException:
    """The error that a callback raised, or PETSc's own in a sentence. slepc4py wraps either in others."""
    error: Any = raised
    while error.__cause__ is not None and isinstance(error, PETSc.Error | SystemError):
        error = error.__cause__
    if not isinstance(error, PETSc.Error):
        return error
    detail = str(error).strip().splitlines()[-1].split("] ", 1)[-1]
    if error.ierr in _BAD_OPTION:
        return InputError(f"SLEPc refused its settings ({detail}); check the options with one dash")
    return SolverError(f"SLEPc failed ({detail}); try a smaller region or another solver")


def _tiles(method: Method, box: Region, number: int) -> list[Tile]:
    if number == 0:
        return method.cover(box)
    if number == 1:
        return sectors(box, 0, 1.5 * CORE, method.side)
    shrink = 2 ** (number - 1)
    return sectors(box, 0, box.reach, method.side / shrink, LONGEST_LOG / shrink)


def _parts(method: Method, tile: Tile, box: Region) -> list[Tile]:
    quarters = [part for part in tile.quarters() if box.holds(*part.disc())]
    return quarters if tile.polar else [new for part in quarters for new in method.cover(part.rectangle)]


def _search(method: Method, team: Team, task: Task, number: int) -> Found:
    operator, tiles = team.groups.operator, _tiles(method, task.box, number)
    parts, doubtful = [], [np.zeros(0, complex)]
    for left in range(MOST_QUARTERINGS, -1, -1):
        smaller = []
        for tile in team.groups.share(tiles):
            task.progress(f"tile {tiles.index(tile) + 1} of {len(tiles)}")
            try:
                k, vectors, overfull = _run(method, team.resolvent, tile)
            except (PETSc.Error, SystemError) as error:
                raise _explained(error) from None
            if overfull and left:
                smaller += _parts(method, tile, task.box)
            else:
                found, rest = checked(operator, k, vectors, task.accuracy)
                parts.append(found)
                doubtful.append(rest)
        tiles = [tile for share in team.groups.gathered(smaller) for tile in share]
    task.progress("validating")
    guesses = guesses_at(np.concatenate(team.groups.gathered(np.concatenate(doubtful))))
    return together(operator, [*parts, team.validate(guesses, task.box)])


def solve_with(method: Method, operator: Operator, task: Task) -> Eigenpairs:
    return solve_in_passes(operator, task, partial(_search, method), PASSES, len(_tiles(method, task.box, 0)))
