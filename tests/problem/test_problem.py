"""The checks that the problem layer makes."""

import numpy as np
import pytest
import shapely

from scatres import Curve, Disk, Ellipse, InputError, LShape, Obstacle, Polygon, Problem, Square
from scatres.problem.geometry.frame import Frame
from scatres.problem.geometry.shapes import CircularArc, Polyline
from scatres.problem.kind import SOUND, TE, TM
from scatres.problem.materials.physics import Medium, medium_of
from scatres.problem.region import NOTCH, Region, checked_region, default_region
from scatres.problem.settings import Settings


def apart(*shapes):
    return Problem([Obstacle(shape) for shape in shapes])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Disk(0), "radius must be positive"),
        (lambda: Disk(True), "finite number"),
        (lambda: Disk(center=(0, np.nan)), "center must be a finite number"),
        (lambda: Disk(center=1), "two numbers"),
        (lambda: Ellipse(1, 1j), "b must be real"),
        (lambda: Polygon([(0, 0), (1, 0), (1, 0), (0, 0)]), "at least 3"),
        (lambda: Polygon([(0, 0), (1, 1), (2, 2)]), "one line"),
        (lambda: Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), r"near \(1, 1\)"),
        (lambda: Polygon([(0, 0), (1, np.inf), (0, 1)]), "point 2"),
        (lambda: Curve(lambda t: (np.cos(t), np.sin(t)), period=6), "does not close"),
        (lambda: Curve(lambda t: (np.cos(t), np.sin(2 * t))), "crosses"),
        (lambda: Obstacle("disk"), "needs a shape"),
        (lambda: Obstacle(Disk(), boundary="wet"), "one of hard, soft, impedance"),
        (lambda: Obstacle(Disk(), boundary="impedance"), "go together"),
        (lambda: Obstacle(Disk(), boundary="soft", index=2), "no boundary"),
        (lambda: Obstacle(Disk(), index=2, density=2), "not both"),
        (lambda: Obstacle(Disk(), density=0), "must not be zero"),
        (lambda: Problem([]), "one or more obstacles"),
        (lambda: Problem([Obstacle(Disk(), index=2)]), "needs a polarization"),
        (lambda: Polyline([(1, 1), (1, 1)]), "at least 2"),
        (lambda: CircularArc(1, 30, 30), "more than 0"),
        (lambda: Problem([Obstacle(CircularArc(1, 0, 90), density=2)]), "cannot hold a medium"),
        (lambda: checked_region((0, 4, 0, 0), 1), "is empty"),
        (lambda: checked_region((-1, 4, -4, 0), 1), "branch cut"),
        (lambda: checked_region((0, 4, -4, 0), 100), "too deep"),
        (lambda: checked_region((0, 4, -4, 0), 1e-6), "check the units"),
        (lambda: Settings(tol=1), "below 1"),
        (lambda: Settings(degree=1.5), "whole number"),
        (lambda: Settings(mesh_size=-1), "mesh_size must be positive"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_shape_is_scaled_then_turned_then_moved():
    triangle = Polygon([(0, 0), (1, 0), (0, 2)], scale=2, angle=90, center=(10, 0))
    np.testing.assert_allclose(triangle.outline(), [(10, 0), (10, 2), (6, 0)], atol=1e-14)


def test_the_frame_of_small_far_obstacles():
    frame = apart(Disk(1e-3, center=(1e3, 0)), Disk(1e-3, center=(1e3, 4e-3))).scene.frame
    assert frame.center == pytest.approx(1e3 + 2e-3j, abs=1e-9)
    assert frame.size == pytest.approx(3e-3, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_frame_is_the_smallest_circle(seed):
    xy = np.random.default_rng(seed).normal(size=(1000, 2))
    smallest = shapely.minimum_bounding_radius(shapely.multipoints(xy))
    assert Frame.around(xy @ [1, 1j]).size == pytest.approx(smallest, rel=1e-12)


def test_each_outline_knows_what_lies_inside_and_outside_it():
    layers = [Obstacle(Disk(3), density=2), Obstacle(Disk(2), density=3), Obstacle(Disk(1))]
    network = Problem([*layers, Obstacle(Square(center=(5, 0)))]).scene.geometry.network
    assert [each.kind for each in network.stretches] == [(1, 0, 0), (2, 1, 0), (-1, 2, 3), (-1, 0, 4)]


def test_media_give_the_coefficients_of_the_equation():
    assert medium_of(Obstacle(Disk(), index=2), TM) == Medium(1, 4)
    assert medium_of(Obstacle(Disk(), index=2), TE) == Medium(1 / 4, 1)
    assert medium_of(Obstacle(Disk(), density=2, sound_speed=4), SOUND) == Medium(1 / 2, 1 / 32)


@pytest.mark.parametrize("kind", [Disk, Square, LShape])
def test_the_default_region_is_the_papers_and_scales(kind):
    assert default_region(apart(kind()).scene.geometry.nominal_size) == (0, 4, -4, 0)
    assert default_region(apart(kind(scale=100)).scene.geometry.nominal_size) == (0, 0.04, -0.04, 0)


def test_a_contour_runs_counterclockwise_and_leaves_out_the_branch_point():
    corners = Region(0, 4, -4, 0).contour()
    area = (corners.conj() * np.roll(corners, -1)).imag.sum() / 2
    assert area == pytest.approx(16 - NOTCH**2, abs=1e-13)
    assert np.abs(corners).min() >= NOTCH
