"""∂B/∂p between modes. Γ_R stays where it is, so U does not change.

A moving mesh is differentiated exactly by the dense assembler. All else is a difference of matrices. Over the
tiny step of the problem's own data, rounding would leave that only eight digits, so nodes and coefficients go
on along their tangents for a longer way, with a rule of fourth order.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from mpi4py import MPI
from scipy.sparse import csr_array

from scatres.operator.algebra.pencil import Block
from scatres.operator.equations.assemble import Discretisation
from scatres.operator.equations.matrices import Assembler
from scatres.operator.equations.terms import Part
from scatres.operator.exterior.hankel import Complex
from scatres.problem.geometry.shapes import Points, as_xy
from scatres.problem.materials.physics import Coefficient, Medium, derived
from scatres.problem.scene import Scene
from scatres.runtime.compiled_objects import with_coordinates
from scatres.runtime.parallel import total

# That way changes no cell by more than this share, and is at most this many steps long.
MOST_STRAIN, MOST_STEPS = 2e-3, 128
# The places of the rule, as shares of that way, and their weights.
RULE = ((-1.0, 1 / 6), (-0.5, -4 / 3), (0.5, 4 / 3), (1.0, -1 / 6))


@dataclass(frozen=True, eq=False)
class Rates:
    """The scenes on either side of p, the `step` between them, and how fast the mesh moves in their frames.

    `velocities` has a row for each local cell, with those of its nodes; it is None if nothing moves.
    """

    before: Scene
    after: Scene
    step: float
    velocities: Points | None


def _steps(discretisation: Discretisation, rates: Rates) -> float:
    """How many steps the way may have: a power of 2, so that rounding never makes ranks choose otherwise."""
    assert rates.velocities is not None
    mesh: Any = discretisation.tagged.mesh
    corners = (mesh.geometry.x @ [1, 1j, 0])[mesh.geometry.dofmaps[0][:, :3]]
    (a, b), (da, db) = ((part[:, 1:3] - part[:, :1]).T for part in (corners, rates.step * rates.velocities))
    strains = (np.abs(da * b - db * a) + np.abs(da * b.conj() - db * a.conj())) / np.abs(
        2 * (a.conj() * b).imag
    )
    strain = mesh.comm.allreduce(strains.max(initial=1e-300), MPI.MAX)
    return 2.0 ** int(np.log2(np.clip(MOST_STRAIN / strain, 1, MOST_STEPS)))


def _scene_after(scene: Scene, rates: Rates, steps: float) -> Scene:
    """The scene after so many steps along its tangent, but for its dispersion."""

    def along(now: Coefficient, before: Coefficient, after: Coefficient) -> Any:
        return now if before == after else derived(lambda c, p, q: c + steps * (q - p), now, before, after)

    def medium(tag: int, now: Medium) -> Medium:
        before, after = rates.before.media[tag], rates.after.media[tag]
        return replace(now, a=along(now.a, before.a, after.a), b=along(now.b, before.b, after.b))

    walls = {
        tag: replace(
            now, admittance=along(*(s.walls[tag].admittance for s in (scene, rates.before, rates.after)))
        )
        for tag, now in scene.walls.items()
    }
    return replace(scene, walls=walls, media={tag: medium(tag, now) for tag, now in scene.media.items()})


class _Side(NamedTuple):
    """Some `parts` of a discretisation times a `weight`, or their derivative if nodes have `velocities`."""

    weight: float
    discretisation: Discretisation
    parts: list[Part]
    velocities: Points | None = None


def _in_scene(discretisation: Discretisation, scene: Scene, weight: float) -> _Side:
    varied = Discretisation(
        replace(discretisation.domain, scene=scene), discretisation.level, discretisation.tagged
    )
    return _Side(weight, varied, varied.parts)


def _moved(discretisation: Discretisation, moves: Points, weight: float) -> _Side:
    """The parts that only FFCx assembles, on the moved mesh."""
    mesh = discretisation.tagged.mesh
    of_nodes = np.zeros(len(mesh.geometry.x), complex)
    of_nodes[mesh.geometry.dofmaps[0]] = moves
    tagged = replace(
        discretisation.tagged, mesh=with_coordinates(mesh, mesh.geometry.x[:, :2] + as_xy(of_nodes))
    )
    moved = Discretisation(discretisation.domain, discretisation.level, tagged)
    return _Side(weight, moved, [part for part in moved.parts if part.in_cells is None])


def _sums(discretisation: Discretisation, rates: Rates) -> Iterator[list[_Side]]:
    """Sums of matrices, one for each kind of change."""
    scene, speeds = discretisation.domain.scene, rates.velocities
    if speeds is not None:
        dense = [part for part in discretisation.parts if part.in_cells is not None]
        yield [_Side(1.0, discretisation, dense, speeds)]
        if len(dense) < len(discretisation.parts):
            way = _steps(discretisation, rates) * rates.step
            yield [_moved(discretisation, share * way * speeds, weight / way) for share, weight in RULE]
    scenes = [
        (weight / (MOST_STEPS * rates.step), _scene_after(scene, rates, share * MOST_STEPS))
        for share, weight in RULE
    ]
    if any((each.walls, each.media) != (scene.walls, scene.media) for _, each in scenes):
        yield [_in_scene(discretisation, each, weight) for weight, each in scenes]
    # A dispersion may have narrow lines, and changes no matrix; the size of solids moves a graded medium.
    ends = [
        replace(
            scene,
            geometry=side.geometry,
            media={t: replace(m, dispersion=side.media[t].dispersion) for t, m in scene.media.items()},
        )
        for side in (rates.before, rates.after)
    ]
    graded = any(medium.varies for medium in scene.media.values())
    if ends[0].media != ends[1].media or (graded and ends[0].frame != ends[1].frame):
        yield [
            _in_scene(discretisation, end, sign / rates.step) for sign, end in zip((-1, 1), ends, strict=True)
        ]


def couplings(
    discretisation: Discretisation, rates: Rates, modes: list[tuple[int, complex, Block]]
) -> list[Complex]:
    """Xᵀ (∂B/∂p)(k) X for each order, k and block of modes X."""
    result = [np.zeros((block.shape[1],) * 2, complex) for _, _, block in modes]
    assembler = Assembler(discretisation.space, discretisation.parts)
    pattern, orders = assembler.pattern, {order for order, _, _ in modes}
    for sides in _sums(discretisation, rates):
        terms = [
            [
                (part.integrand.weight, term)
                for part in side.parts
                if any(map(part.integrand.weight, orders))
                for term in assembler.terms(part, side.velocities)
            ]
            for side in sides
        ]
        for coupling, (order, k, block) in zip(result, modes, strict=True):
            values = [
                sum(weight(order) * term.factor(k) * term.values for weight, term in own) for own in terms
            ]
            # The weights add up to 0. Entries are subtracted first, so equal ones leave no rounding.
            base = values[0] if len(values) > 1 else np.zeros(len(pattern.indices))
            change = sum(side.weight * (own - base) for side, own in zip(sides, values, strict=True))
            whole = pattern.ghosted(block)
            matrix = csr_array(
                (change + 0 * pattern.indices, pattern.indices, pattern.indptr), (len(block), len(whole))
            )
            coupling += total(pattern.comm, block.T @ (matrix @ whole))
    return result
