"""Matrix products and FFCx assemble the same forms alike, and `discretise` gives B(k) in the user's units."""

import numpy as np
import pytest
import ufl
from dolfinx import fem
from scipy.sparse import csr_array
from scipy.sparse.linalg import spsolve

import scatres
from scatres import Box, Disk, Ellipse, InputError, Obstacle, Polygon, Problem, Sphere
from scatres.meshing.domain import Level
from scatres.operator.equations import matrices
from scatres.operator.equations.slackening import slackening
from scatres.studies.paper import examples
from scatres.studies.shared.request import job_for

LENS = Ellipse(2.0, 3.0, center=(0, 7))
KINDS = {
    "plane": (
        Problem([Obstacle(LENS, index=2 + 0.1j), Obstacle(Disk(center=(0, 7)), admittance=0.5)], "TE"),
        {},
    ),
    "axisymmetric": (Problem([Obstacle(LENS, sound_speed=0.5)], space="axisymmetric"), {"orders": [1]}),
    "maxwell": (Problem([Obstacle(LENS, index=2)], "vector", space="axisymmetric"), {"orders": [1]}),
    "maxwell at 0": (Problem([Obstacle(LENS, index=2)], "vector", space="axisymmetric"), {"orders": [0]}),
    "solid": (Problem([Obstacle(Sphere(3, center=(1, 2, 3)))], space="3d"), {}),
}
REGION = (0.05, 0.8, -0.5, 0)


def sparse(matrix):
    return csr_array(matrix.getValuesCSR()[::-1], matrix.size)


def assert_assemblers_agree(problem, level, orders):
    """Term by term, and each entry against the diagonal of its row and column, however small its cell is.

    Coordinates near 1 give a cell of size h its Jacobian only to some tens of ε p² / h.
    """
    job = job_for(problem, REGION, None, None, {})
    domain = job.domain(level.degree)
    fast, plain = (job.discretise(domain, level, plain) for plain in (False, True))
    geometry = fast.tagged.mesh.geometry
    sides = np.diff(geometry.x[geometry.dofmaps[0][:, [0, 1, 2, 0]]], axis=1)
    heights = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / np.linalg.norm(sides, axis=2).max(
        1
    )
    noise = np.zeros(fast.size)
    np.maximum.at(noise, fast.space.dofmap.list, 1e-11 + 1e-14 * level.degree**2 / heights[:, None])
    for order in orders:
        pencil, other = fast.pencil(order), plain.pencil(order)
        assert (pencil.indices == other.indices).all()
        for term, same, diagonal in zip(pencil.terms, other.terms, pencil.diagonals.T, strict=True):
            allowed = np.sqrt(noise * abs(diagonal))
            assert term.factor == same.factor
            scales = allowed[pencil.entry_rows] * allowed[pencil.indices] + 1e-300
            assert (abs(term.values - same.values) / scales).max() <= 1
    return fast


@pytest.mark.parametrize("kind", KINDS)
def test_both_assemblers_agree(kind):
    problem, settings = KINDS[kind]
    assert_assemblers_agree(problem, Level(2, 0, 2), settings.get("orders", [0]))


CORNERED = Polygon([(0, -2), (2, -2), (2, 1), (0, 2)])
GOLD = {"drude": [{"plasma": 4.0, "damping": 0.1}]}
GRADED = {
    "plane": (Problem([Obstacle(CORNERED, index=2 + 0.1j), Obstacle(Disk(0.3, center=(1, 0)))], "TE"), 12),
    "axisymmetric": (Problem([Obstacle(CORNERED, density=3)], space="axisymmetric"), 10),
    "maxwell": (Problem([Obstacle(CORNERED, permittivity=GOLD)], "vector", space="axisymmetric"), 7),
    "solid": (Problem([Obstacle(Box((2, 2, 2)))], space="3d"), 5),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", GRADED)
def test_both_assemblers_agree_at_high_degree_on_graded_meshes(kind):
    problem, degree = GRADED[kind]
    level = Level(degree, 0, 2, 1e-5 if kind == "solid" else 1e-9)
    fast = assert_assemblers_agree(problem, level, [0, 2] if problem.scene.space.revolved else [0])
    assert len(fast.domain.parts(level).cells) > len(fast.domain.coarse.cells)
    if kind == "maxwell":
        assert slackening(fast.tagged.mesh, degree, fast.domain.scene.least_k).min() < 1e-3


def test_the_paper_and_the_other_solvers_of_verify_use_dolfinx_alone(monkeypatch):
    dense, calls = matrices.cell_matrices, []
    monkeypatch.setattr(matrices, "cell_matrices", lambda *given: calls.append(stages[-1]) or dense(*given))
    stages = [""]
    disk = Problem([Obstacle(Disk())])
    scatres.verify(disk, (0.3, 1, -1, -0.4), degree=2, solvers=["nleigs", "reduced"], progress=stages.append)
    assert calls
    assert all(stage.endswith("assembling") for stage in calls)
    calls.clear()
    monkeypatch.setattr(examples, "MESHES", 2)
    assert len(examples.run_example("square", "reduced", stages.append).convergence.spectrum)
    assert not calls


@pytest.mark.parametrize("kind", ["plane", "axisymmetric"])
def test_a_mode_is_a_normalised_null_vector_of_the_system(kind):
    problem, settings = KINDS[kind]
    resonance = scatres.solve(problem, REGION, degree=3, **settings)[0]
    system, u = scatres.discretise(problem, REGION, degree=3, **settings), resonance.mode.x.array
    matrix, slope = (sparse(system.matrix(resonance.k, derivative)) for derivative in (False, True))
    assert np.linalg.norm(matrix @ u) < 1e-5 * abs(matrix).max() * np.linalg.norm(u)
    assert u @ slope @ u == pytest.approx(1, abs=1e-8)
    # One step of Newton's method in the user's own SciPy, from nearby.
    start = resonance.k * (1 + 1e-5)
    better = spsolve(sparse(system.matrix(start)).tocsc(), slope @ u)
    step = (better @ sparse(system.matrix(start)) @ better) / (
        better @ sparse(system.matrix(start, True)) @ better
    )
    assert start - step == pytest.approx(resonance.k, rel=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_the_mass_is_that_of_the_users_own_mesh(kind):
    """Assembled anew there by DOLFINx, with the tags for the media."""
    problem, settings = KINDS[kind]
    system = scatres.discretise(problem, REGION, degree=2, modes=2, **settings)
    space, m = system.space, settings.get("orders", [0])[0]
    w = fem.Function(space, dtype=complex)
    w.x.array[:] = np.random.default_rng(0).standard_normal(len(w.x.array))
    mass = sparse(system.mass)
    w.x.array[mass.diagonal() == 0] = 0
    dx, r = (
        ufl.dx(space.mesh, subdomain_data=system.cell_tags, degree=8),
        ufl.SpatialCoordinate(space.mesh)[0],
    )
    if "maxwell" in kind:
        field = [(r * w[0] - w[2]) / m, w[2], r * w[1] / m] if m else [w[0], r * w[2], w[1]]
        square = sum(part**2 for part in field) * r
    else:
        square = w**2 * r if settings else w**2
    form = square * dx(0) + (4 if settings else 1) * square * dx(1)
    assert w.x.array @ mass @ w.x.array == pytest.approx(fem.assemble_scalar(fem.form(form)), rel=1e-4)


def test_tags_measure_the_walls_and_the_media():
    spectrum = scatres.solve(KINDS["plane"][0], REGION, degree=5)
    ds = ufl.ds(spectrum.mesh, subdomain_data=spectrum.facet_tags, degree=10)
    dx = ufl.dx(spectrum.mesh, subdomain_data=spectrum.cell_tags, degree=10)
    sizes = [fem.assemble_scalar(fem.form(1 * measure)).real for measure in (ds(0), ds(2), dx(1))]
    assert sizes == pytest.approx([2 * np.pi * spectrum.settings["radius"], 2 * np.pi, 5 * np.pi], rel=1e-8)


def test_a_body_of_revolution_needs_its_order():
    with pytest.raises(InputError, match="one azimuthal order"):
        scatres.discretise(KINDS["axisymmetric"][0], REGION, degree=2)
