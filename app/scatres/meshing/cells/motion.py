"""How the nodes of a mesh move when its outlines do."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from scatres.errors import InputError
from scatres.meshing.cells.distribute import build_mesh
from scatres.meshing.cells.triangulation import AXIS, SIDES, Triangulation
from scatres.meshing.domain import Level
from scatres.meshing.outlines.boundary import Boundary
from scatres.meshing.outlines.divide import FIT, FIT_OVER_ROUNDING
from scatres.meshing.outlines.follow_data import resolving
from scatres.meshing.plane import PlaneDomain
from scatres.problem.array_types import Indices, Points
from scatres.problem.geometry.arrangement import Arrangement
from scatres.problem.geometry.network import Network, welded
from scatres.problem.geometry.overlay import overlay
from scatres.problem.settings import MAX_DOFS

# Newton's steps to invert a coarse cell's map, each of which gains six digits or doubles them,
STEPS = 6
# with differences over this share of the cell for its Jacobian.
DIFFERENCE = 1e-6
# A contact is coming apart, though still closed, if its gap changes by this share of the outlines' motion,
# and by more than rounding.
OPENING, ROUNDING = 1e-3, 8e-15


class NoDerivativeError(InputError):
    """The outlines change in kind at a value of the parameter."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "an outline gains or loses a corner or a contact at this value, so k has no derivative by it"
        )


def _matched(network: Network, model: Network) -> Network:
    """The network with its stretches in the order of those of a `model` that lies very close to it."""
    if len(network.stretches) != len(model.stretches):
        raise NoDerivativeError
    shares = np.array([0.0, 0.4, 1.0])
    own, theirs = (np.array([each.spread(shares) for each in n.stretches]) for n in (network, model))
    order = KDTree(own.view(float)).query(theirs.view(float))[1]
    stretches = [network.stretches[i] for i in order]
    if [(s.kind, len(s.breaks())) for s in stretches] != [(s.kind, len(s.breaks())) for s in model.stretches]:
        raise NoDerivativeError
    return replace(network, stretches=stretches)


def moved(domain: PlaneDomain, boundary: Boundary, shapes: Arrangement) -> Boundary:
    """The same edges, on the outlines of slightly different shapes."""
    assert domain.outlines is not None
    network = overlay(shapes.shapes, shapes.penetrable, domain.frame, shapes.meridian)
    network = welded(network, domain.outlines.bodies)
    outlines = replace(domain.outlines, network=_matched(network, domain.outlines.network))
    result = Boundary.along(outlines.links, boundary.owners, boundary.spans)
    opening = max(OPENING * np.abs(result.samples - boundary.samples).max(), ROUNDING)
    if (
        not np.array_equal(result.ends, boundary.ends)
        or abs(network.gap - domain.outlines.network.gap) > opening
    ):
        raise NoDerivativeError
    return result


def following(
    domain: PlaneDomain, before: Boundary, after: Boundary, degree: int, target: float
) -> PlaneDomain:
    """The domain with edges on which `degree` follows the outlines' motion, to `target` of its integral."""

    def motion(current: PlaneDomain, edges: Indices, s: np.ndarray) -> Points:
        assert current.boundary is not None
        origins, values = np.asarray(current.coarse.origins)[edges], np.zeros(s.shape, complex)
        on = origins >= 0
        late, early = (current.boundary.on(each.links, origins[on], s[on]) for each in (after, before))
        values[on] = late - early
        return values

    noise = max(FIT, *(FIT_OVER_ROUNDING * link.rounding for link in before.links))
    return resolving(domain, motion, degree, target, MAX_DOFS // degree**2, noise)


def _extended(coarse: Triangulation, fixed: Indices, velocities: Points) -> Points:
    """Velocities of all vertices from those of the `fixed` ones: each is the mean of its neighbours'.

    Any extension gives the same limit. A smooth one keeps small cells from magnifying the mesh's error.
    """
    count, result = len(coarse.points), np.zeros(len(coarse.points), complex)
    result[fixed] = velocities
    free = np.setdiff1d(np.arange(count), fixed)
    if len(free):
        ends = coarse.cells[:, SIDES].reshape(-1, 2)
        links = csr_array((np.ones(len(ends)), tuple(ends.T)), (count, count))
        rows = csr_array(laplacian(links + links.T))[free]
        result[free] = spsolve(rows[:, free].astype(complex), -rows @ result)
    result.real[coarse.edges[coarse.tags == AXIS]] = 0
    return result


def _barycentric(coarse: Triangulation, cells: Indices, x: Points) -> np.ndarray:
    """The inverse of `coarse.map`."""
    at = np.full((len(cells), 3), 1 / 3)
    directions = np.array([[-1, 1, 0], [-1, 0, 1]])
    for _ in range(STEPS):
        here = coarse.map(cells, at)
        du, dv = ((coarse.map(cells, at + DIFFERENCE * d) - here) / DIFFERENCE for d in directions)
        # Cramer's rule for x - here = s du + t dv.
        steps = np.stack([((x - here).conj() * dv).imag, (du.conj() * (x - here)).imag], axis=1)
        at += steps / (du.conj() * dv).imag[:, None] @ directions
    return at


def node_velocities(
    domain: PlaneDomain, level: Level, before: Boundary, after: Boundary, step: float
) -> Points:
    """For each local cell of the level's mesh, how fast its nodes move if the edges do so within `step`."""
    coarse = domain.coarse
    # The map is linear in the vertices and the bulges, so their velocities make that of the map.
    origins = np.asarray(coarse.origins)
    on, ends = origins >= 0, (after.points - before.points)[before.ends] / step
    points = _extended(coarse, coarse.edges[on].ravel(), ends[origins[on]].ravel())
    bulges = on[:, None] * (after.fitted[0] - before.fitted[0])[origins] / step
    motion = replace(coarse, points=points, bulges=bulges)
    # With a material of its own for each coarse cell, the same mesh tells the parent of each of its cells.
    numbered = replace(coarse, materials=np.arange(len(coarse.cells)))
    tagged = build_mesh(domain.comm, numbered, domain.parts(level), level.degree, level.refine)
    geometry = tagged.mesh.geometry
    nodes = geometry.dofmaps[0]
    used, first, place = np.unique(nodes, return_index=True, return_inverse=True)
    parents = tagged.materials[first // nodes.shape[1]]
    at = _barycentric(coarse, parents, geometry.x[used] @ [1, 1j, 0])
    return motion.map(parents, at)[place].reshape(nodes.shape)
