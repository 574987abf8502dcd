"""Meridian sections: the part at r ≥ 0 is meshed inside a half disk."""

import numpy as np
import pytest
from domains import areas, domain_of
from gmsh_samples import OCC, write_msh
from mpi4py import MPI
from scipy.optimize import brentq
from scipy.special import lpmv

from scatres import Disk, Ellipse, Group, InputError, MeshProblem, Obstacle, Polygon, Square, read_mesh
from scatres.meshing.build import build_domain
from scatres.meshing.cells.triangulation import AXIS, OUTER
from scatres.meshing.domain import Level
from scatres.problem.geometry.shapes import CircularArc, Polyline
from scatres.problem.region import Region
from scatres.problem.settings import Settings

CAN = Polygon([(0, -0.5), (0.5, -0.5), (0.5, 0.5), (0, 0.5)])
CONE = Polygon([(0, 0), (1, 0), (0, 3**0.5)])
# What a disk that grazes the axis leaves of a can.
SPIKED = 2 - 0.36 * (np.pi - np.arccos(2 / 3)) - 0.4 * 0.2**0.5


def facet_nodes(tagged, tag):
    geometry, (cells, sides) = tagged.mesh.geometry, tagged.facets[tag].T
    closures = tagged.mesh.ufl_domain().ufl_coordinate_element().basix_element.entity_closure_dofs[1]
    return (geometry.x @ [1, 1j, 0])[geometry.dofmaps[0][cells[:, None], np.array(closures)[sides]]]


def assert_half_disk(domain, covered):
    """The axis is exactly r = 0 and has facets but for the length that bodies cover; Γ_R is a half circle."""
    tagged = domain.mesh(Level(3, 1, 0, 1e-6))
    axis, rim = facet_nodes(tagged, AXIS), facet_nodes(tagged, OUTER)
    assert domain.frame.center.real == 0
    assert not axis.real.any()
    length = np.abs(axis[:, 1] - axis[:, 0]).sum()
    assert (2 * domain.radius - length) * domain.frame.size == pytest.approx(covered, abs=1e-10)
    assert np.abs(rim) == pytest.approx(domain.radius)
    assert np.abs(np.angle(rim[:, 1] / rim[:, 0])).sum() == pytest.approx(np.pi)


@pytest.mark.parametrize(
    ("parts", "expected", "covered"),
    [
        ([Disk(center=(0, 7))], {None: np.pi / 2}, 2),
        ([CAN], {None: 0.5}, 1),
        ([Square()], {None: 0.5}, 1),
        ([CONE], {None: 3**0.5 / 2}, 3**0.5),
        ([Disk(0.3, center=(1, 0))], {None: 0.09 * np.pi}, 0),
        ([Disk(center=(1, 0))], {None: np.pi}, 0),
        ([Square(angle=45, center=(0.5**0.5, 0))], {None: 1}, 0),
        ([Disk(center=(0, 1)), Disk(center=(0, -1))], {None: np.pi}, 4),
        ([Obstacle(Ellipse(1, 2), density=2), Disk(0.5)], {None: np.pi / 8, 1: 7 * np.pi / 8}, 1),
        ([Obstacle(CAN, density=2)], {None: 0, 1: 0.5}, 0),
        ([Polyline([(-1, 0), (1, 0)])], {None: 0}, 0),
        (
            [Square(scale=2), Obstacle(Disk(0.6, center=(0.6, 0)), density=1)],
            {None: SPIKED, 2: 0.36 * np.pi},
            2,
        ),
        ([CircularArc(1, -90, 70)], {None: 0}, 0),
        ([CircularArc(1, -90, 90)], {None: np.pi / 2}, 2),
    ],
)
def test_sections_on_and_off_the_axis(parts, expected, covered):
    domain = domain_of(*parts, meridian=True)
    assert areas(domain) == pytest.approx(expected, abs=1e-9)
    assert_half_disk(domain, covered)


def test_a_smooth_pole_is_not_graded_and_a_cones_tip_has_its_exponent():
    assert not domain_of(Disk(), meridian=True).corners
    domain = domain_of(Obstacle(CONE, boundary="soft"), meridian=True)
    on_axis = [corner for corner in domain.corners if domain.coarse.points[corner.vertex].real == 0]
    degree = brentq(lambda nu: lpmv(0, nu, np.cos(np.radians(150))), 0.1, 1)
    assert min(corner.exponent for corner in on_axis) == pytest.approx(degree + 0.5, abs=1e-5)
    assert len({corner.vertex for corner in on_axis}) == 1


def test_the_contacts_of_a_penetrable_cone():
    outer, inner = domain_of(Obstacle(Polygon([(0, 0), (1, 0), (0, 4)]), density=2), meridian=True).contacts
    assert (inner.first, inner.second, inner.on_axis) == (1, 0, True)
    assert (inner.angle, inner.place) == (pytest.approx(2 * np.arctan(1 / 4)), "(0, 4)")
    assert outer.angle == pytest.approx(2 * np.pi - inner.angle)
    assert [c.angle for c in domain_of(Obstacle(Disk(), density=2), meridian=True).contacts] == [np.pi] * 2


def test_an_uneven_section_gets_a_note_and_one_on_the_wrong_side_is_refused():
    assert not domain_of(Disk(0.3, center=(1, 0)), Disk(0.3, center=(-1, 0)), Square(), meridian=True).notes
    (note,) = domain_of(Disk(center=(0.4, 0)), meridian=True).notes
    assert "obstacle 1 crosses the axis unevenly" in note
    with pytest.raises(InputError, match="no part at r > 0"):
        domain_of(Disk(center=(-1, 0)), meridian=True)
    with pytest.raises(InputError, match="obstacle 2 lies wholly at r < 0"):
        domain_of(Disk(), Disk(center=(-3, 0)), meridian=True)
    with pytest.raises(InputError, match="obstacle 2 lies along the axis"):
        domain_of(Disk(), Polyline([(0, 1), (0, 2)]), meridian=True)


WHOLE = OCC + (
    "Disk(1) = {0, 0, 0, 3}; Rectangle(2) = {-0.5, -1.5, 0, 1, 1}; Rectangle(3) = {-1, 0, 0, 2, 1};\n"
    "BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2}; Delete;};\n"
)
HALF = "Rectangle(9) = {-4, -4, 0, 4, 8}; BooleanDifference{Surface{3, 4}; Delete;}{Surface{9}; Delete;}\n"
FRAGMENTS = "BooleanFragments{Surface{3, 4}; Delete;}{}\n"


@pytest.mark.parametrize("degree", [None, 3])
@pytest.mark.parametrize("script", [WHOLE + FRAGMENTS, WHOLE + HALF + FRAGMENTS], ids=["whole", "half"])
def test_a_mesh_of_the_half_section_or_the_whole(tmp_path, script, degree):
    drawing, settings = read_mesh(write_msh(tmp_path, script)), Settings(degree=degree)
    scene = MeshProblem(drawing, [Group(3, density=2)], space="axisymmetric").scene.framed(settings)
    domain = build_domain(MPI.COMM_SELF, scene, Region(0, 3, -2, 0), settings, 4)
    assert scene.geometry.keeps_cells(settings) == (degree is not None and HALF in script)
    assert areas(domain) == pytest.approx({None: 0.5, 1: 1}, abs=1e-9)
    assert_half_disk(domain, 1)
    assert not domain.notes
