"""Resonances on .msh files and on DOLFINx meshes."""

import json
from pathlib import Path

import numpy as np
import pytest
from gmsh_samples import ANNULUS, CORE, FILLED, GLASS, HARD, NAMED, OCC, SOFT, around, cut, error, write_msh
from launch import python
from own_mesh import polar_mesh

import scatres
from scatres import Group, InputError, MeshProblem, Obstacle, Polygon, Problem, Square, read_mesh

HALVES = OCC + (
    "Disk(1) = {0, 0, 0, 1.2}; Rectangle(2) = {-0.5, -0.5, 0, 0.5, 1}; Rectangle(3) = {0, -0.5, 0, 0.5, 1};\n"
    "BooleanFragments{Surface{1:3}; Delete;}{}\n"
)


def test_a_curved_mesh_reaches_the_tolerance_with_a_medium(tmp_path):
    drawing = read_mesh(write_msh(tmp_path, FILLED + NAMED + CORE, ElementOrder=7, Binary=1))
    spectrum = scatres.solve(MeshProblem(drawing, [Group("core", index=2)], "TM"), around(GLASS), 1e-7)
    assert error(spectrum, [GLASS] * 2) < 1e-7


def test_a_linear_mesh_is_its_polygon_and_says_how_far_the_curve_may_be(tmp_path):
    problem = scatres.read_case(write_msh(tmp_path, ANNULUS, MshFileVersion=2.2)).problem
    sides = np.count_nonzero(problem.scene.geometry.layout.walls)
    corners = np.exp(2j * np.pi * np.arange(sides) / sides)
    polygon = Problem([Obstacle(Polygon(np.column_stack([corners.real, corners.imag])))])
    spectrum = scatres.solve(problem, around(HARD), 1e-5)
    assert error(spectrum, scatres.solve(polygon, around(HARD), 1e-5).k) < 1e-5
    (note,) = [note for note in spectrum.notes if "fixes the geometry" in note]
    assert 0.5 < float(note.split()[-1]) / error(spectrum, [HARD] * 2) < 2


def test_media_that_meet_at_junctions(tmp_path):
    halves = [Group(2, index=2), Group(3, index=2)]
    problem = MeshProblem(read_mesh(write_msh(tmp_path, HALVES)), halves, "TM")
    whole, region = Problem([Obstacle(Square(), index=2)], "TM"), (0.5, 2.5, -0.8, 0)
    assert error(scatres.solve(problem, region, 1e-5), scatres.solve(whole, region, 1e-5).k) < 1e-5


def test_a_wall_with_two_conditions_beside_a_medium(tmp_path):
    script = HALVES + (
        "Physical Surface(1) = {4}; Physical Surface(2) = {2};\n"
        "Physical Curve(5) = Curve In BoundingBox{-0.1, -1, -1, 0.1, 1, 1};"
    )
    groups = [Group(2, sound_speed=0.5), Group(5, boundary="soft")]
    problem, region = (
        MeshProblem(read_mesh(write_msh(tmp_path, script, MeshSizeMin=0.2, MeshSizeMax=0.2)), groups),
        (0.5, 2, -1.3, 0),
    )
    # The file's own cells have no corner grading, and are an independent mesh of the same outlines.
    assert error(scatres.solve(problem, region, degree=4), scatres.solve(problem, region, 1e-4).k) < 2e-2


def test_the_own_cells_of_a_mesh_are_bent_onto_the_circle(tmp_path):
    script = cut("Disk(#) = {0.2, 0, 0, 1.6}", "Rectangle(#) = {-0.5, -0.5, 0, 1, 1}")
    problem = MeshProblem(read_mesh(write_msh(tmp_path, script + "Mesh.RecombineAll = 1;")), boundary="soft")
    region = (0.5, 0.9, -2.2, -1.9)
    coarse, fine = (scatres.solve(problem, region, degree=3, refine=refine) for refine in (0, 1))
    exact = scatres.solve(Problem([Obstacle(Square(), boundary="soft")]), region, 1e-5).k
    assert fine.settings["center"] + [fine.settings["radius"]] == pytest.approx([0.2, 0, 1.6])
    assert error(coarse, exact) / error(fine, exact) == pytest.approx(2 ** (4 / 3), rel=0.1)


def test_a_wide_coarse_mesh_limits_the_depth_and_warns(tmp_path):
    script = ANNULUS.replace("1.5", "10")
    problem = scatres.read_case(write_msh(tmp_path, script, MeshSizeMin=3, MeshSizeMax=3)).problem
    with pytest.raises(InputError, match=r"too deep .* circle of radius 10"):
        scatres.solve(problem, (0, 1, -2, 0), degree=2)
    with pytest.warns(scatres.AccuracyWarning, match="nodes to the shortest wavelength"):
        notes = " ".join(scatres.solve(problem, (1.5, 1.6, -0.1, 0), degree=1).notes)
    assert "resolves the region only up to" in notes
    assert "edges on the circle cannot resolve" in notes
    assert "wide circle, and the mesh's errors" in " ".join(
        scatres.solve(problem, (0.1, 0.2, -0.5, -0.4), degree=3).notes
    )
    default = scatres.solve(problem, degree=3)
    assert len(default) == 0  # the first resonance is at Im k = -0.64
    assert "may be false" not in " ".join(default.notes)


def test_a_dolfinx_mesh_with_tags():
    mesh, cell_tags, facet_tags = polar_mesh(degree=5)
    before = mesh.geometry.x.copy()
    groups = [Group(4, boundary="soft"), Group(2, index=1)]
    problem = MeshProblem(mesh, groups, "TE", cell_tags=cell_tags, facet_tags=facet_tags)
    assert error(scatres.solve(problem, around(SOFT), 1e-5), [SOFT] * 2) < 1e-5
    errors = [error(scatres.solve(problem, around(SOFT), degree=2, refine=j), [SOFT] * 2) for j in (0, 1)]
    assert errors[0] / errors[1] == pytest.approx(16, rel=0.25)
    assert np.array_equal(mesh.geometry.x, before)
    with pytest.raises(InputError, match="facet_tags must be MeshTags of dimension 1"):
        MeshProblem(mesh, facet_tags=cell_tags)
    with pytest.raises(InputError, match="on the same mesh"):
        MeshProblem(mesh, facet_tags=polar_mesh(1)[2])
    with pytest.raises(InputError, match="read_mesh"):
        MeshProblem("part.msh")


def test_the_outer_polygon_of_a_dolfinx_mesh_is_bent_onto_its_circle():
    # The wall is a polygon of 12 sides either way. An outer polygon left as it is would cost 1e-2.
    problem = MeshProblem(polar_mesh(degree=1)[0])
    own, new = (scatres.solve(problem, around(HARD), **how) for how in ({"degree": 5}, {"tol": 1e-5}))
    assert error(own, new.k) < 1e-3


def test_a_distributed_mesh():
    done = python(Path(__file__).parents[1] / "support" / "own_mesh.py", ranks=2)
    assert done.returncode == 0, done.stderr
    errors = json.loads(done.stdout)
    assert errors["tolerance"] < 1e-5
    assert errors["own cells"] < 1e-4


def test_a_cut_off_mesh_stops_every_rank(tmp_path):
    path = write_msh(tmp_path, ANNULUS, Binary=1)
    path.write_bytes(path.read_bytes()[:-300])
    done = python("-m", "scatres", "solve", path, ranks=2)
    assert (done.returncode, done.stderr.count("is cut off")) == (2, 1)
