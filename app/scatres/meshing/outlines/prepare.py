"""From a network of curves to the outlines that are meshed for a region and a tolerance."""

from dataclasses import replace

from scatres.errors import InputError
from scatres.meshing import sizes
from scatres.meshing.outlines.links import Outlines
from scatres.meshing.outlines.simplify import ALLOWANCE, simplified
from scatres.meshing.sizes import Sampled
from scatres.meshing.widening import LOWEST_ORDER, Widening
from scatres.problem.geometry.network import Network, touching_equals, welded
from scatres.problem.region import Region
from scatres.problem.scene import Scene
from scatres.problem.settings import Settings

# The share of the tolerance that may go to curves in place of many short pieces.
OUTLINE_SHARE = 0.25
# Cells grow away from short edges, which gives at least this many vertices to each if they are very many.
VERTICES_PER_EDGE, MANY_EDGES = 3.0, 200


def _too_many(edges: int, settings: Settings) -> InputError:
    cause = (
        f"they are too rough for a smooth curve to stand for them at a tolerance of {settings.tol:g}. "
        "Ask for a looser one, give the points more digits"
        if settings.degree is None
        else "with --degree each piece is an edge. Leave it out"
    )
    return InputError(
        f"the outlines need {edges} edges, and so more unknowns than the limit of {settings.max_dofs}: "
        f"{cause}, use fewer points, or raise the limit with --max-dofs (max_dofs)"
    )


def outlines_for(
    network: Network,
    scene: Scene,
    region: Region,
    settings: Settings,
    degree: int,
    sampled: dict[int, Sampled],
) -> Outlines:
    """What is to be meshed for a region, in the `sampled` media, unless too large."""
    frame, indices = scene.frame, {material: each.index for material, each in sampled.items()}
    metals = frozenset(material for material, each in sampled.items() if each.signs == {-1})
    # A seam would end the layer of mirrored cells. Other media keep theirs, and so their own derivatives.
    bodies = touching_equals(network, {material: scene.bodies[material] for material in metals})
    network = welded(network, bodies)
    own = scene.geometry.own_radius(settings)
    radius = own / frame.size if own else sizes.outer_radius(region, settings, frame)
    cell_sizes = {tag: sizes.cell_size(region, index, settings, frame) for tag, index in indices.items()}
    per_vertex = (degree * 2**settings.refine) ** 2
    cells = sum(area / cell_sizes[material] ** 2 for material, area in network.areas(radius).items())
    sizes.check_size(per_vertex * sizes.VERTEX_DENSITY * cells, settings)
    # A fixed degree has no error estimate to answer for a change of the outlines.
    budget = OUTLINE_SHARE * settings.tol / ALLOWANCE * (settings.degree is None)
    lossy = [tag for tag, wall in scene.walls.items() if wall.admittance]
    kept, misfit, shortening = simplified(
        network, budget, cell_sizes, region.reach * max(indices.values()), lossy
    )
    if (edges := sum(map(len, kept))) > max(MANY_EDGES, settings.max_dofs / (per_vertex * VERTICES_PER_EDGE)):
        raise _too_many(edges, settings)
    # Surface waves may be shorter than any in the media.
    order, widening = min(settings.orders or [0]), None
    if order >= LOWEST_ORDER and settings.mesh_size is None and not metals and not lossy:
        widening = Widening(order, order / (region.reach * max(indices.values())))
    network = replace(network, misfit=network.misfit + misfit)
    return Outlines(network, kept, radius, cell_sizes, metals, shortening, widening, bodies)
