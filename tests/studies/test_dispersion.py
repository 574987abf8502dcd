"""Drude and Lorentz media in the plane, the places where their resonances accumulate, and metals' corners."""

from itertools import pairwise

import numpy as np
import pytest
import separable
from agreement import assert_right

import scatres
from scatres import Disk, InputError, Obstacle, Problem, Square


def metal(k, plasma=2.0):
    return 1 - plasma**2 / (k * k + 0.03j * k)


def glass(k):
    return 2 + 0.1 * 1.5**2 / (1.5**2 - k * k - 0.05j * k)


METAL = {"drude": [{"plasma": 2.0, "damping": 0.03}]}
GLASS = {"infinity": 2, "lorentz": [{"strength": 0.1, "center": 1.5, "damping": 0.05}]}


def disk_of(permittivity, te):
    def equation(f, n, k):
        index = permittivity(k) ** 0.5
        return separable.filled(index, index**-2 if te else 1)(f, n, k) / index**n

    return equation


def outside(spectrum, k):
    return [z for z in k if not any(part.holds(z) for part in spectrum.left_out)]


@pytest.mark.slow
def test_a_region_is_solved_around_a_pole_of_the_permittivity():
    region = (0.9, 2.2, -0.4, 0)
    spectrum = scatres.solve(Problem([Obstacle(Disk(), permittivity=GLASS)], "TM"), region, 1e-6)
    (part,) = spectrum.left_out
    assert part.holds(np.sqrt(1.5**2 - 0.025**2) - 0.025j)
    assert part.width < 0.01
    assert any("left out" in note and "has a pole" in note for note in spectrum.notes)
    # Near the pole Newton's method needs starts of its own.
    edges = [1.48, 1.49, 1.494, 1.496, 1.497, 1.498]
    boxes = [(low, high, -0.03, -0.024) for low, high in pairwise(edges)]
    boxes += [(0.9, 1.48, -0.4, 0), (1.48, 1.52, -0.4, -0.03), (1.498, 1.52, -0.03, 0), (1.52, 2.2, -0.4, 0)]
    found = [separable.roots(disk_of(glass, False), box, range(12)) for box in boxes]
    assert_right(spectrum, outside(spectrum, np.concatenate(found)), 1e-6)


@pytest.fixture(scope="module")
def wire():
    return scatres.solve(Problem([Obstacle(Disk(), permittivity=METAL)], "TE"), (0.3, 1.6, -0.4, 0), 1e-6)


def test_a_wire_has_its_true_plasmons_up_to_where_they_accumulate(wire):
    (part,) = wire.left_out
    assert part.holds(np.sqrt(2 - 0.015**2) - 0.015j)
    exact = [separable.roots(disk_of(metal, True), (0.3, part.re0, -0.4, 0), range(12))]
    assert_right(wire, np.concatenate(exact), 1e-6)


def test_sensitivities_include_the_dispersion(wire):
    def root(n, k, plasma):
        return separable.root_near(disk_of(lambda z: metal(z, plasma), True), n, k)

    order = next(n for n in range(6) if abs(root(n, wire.k[0], 2.0) - wire.k[0]) < 1e-5)
    by_plasma = (root(order, wire.k[0], 2 + 1e-6) - root(order, wire.k[0], 2 - 1e-6)) / 2e-6
    assert scatres.sensitivity(wire, "obstacle.1.permittivity.drude.1.plasma")[0] == pytest.approx(
        by_plasma, rel=1e-4
    )


def test_a_drude_corner_widens_the_part_that_is_left_out():
    square = Problem([Obstacle(Square(), permittivity=METAL)], "TE")
    # ε runs from -3 to -1/3 between k = 1 and k = √3.
    with pytest.raises(InputError, match=r"nothing of the region.*in a corner at \(-0.5, -0.5\); round"):
        scatres.solve(square, (1.1, 1.6, -0.03, 0))


def test_a_metals_corners_are_named_at_once():
    square = Problem([Obstacle(Square(), index=0.01 + 1.4j)], "TE")
    with pytest.raises(InputError, match=r"metal's corners.*Round the corners"):
        scatres.solve(
            square, (0.1, 2, -0.8, 0), 1e-3, progress=lambda stage: stage == "meshing" or pytest.fail(stage)
        )


def test_gain_typed_for_loss_is_named():
    spectrum = scatres.solve(Problem([Obstacle(Disk(), index=3 - 0.05j)], "tm"), (0.5, 1, -0.3, 0), degree=2)
    (note,) = (note for note in spectrum.notes if "gain" in note)
    assert 'Im n < 0 is gain, and loss would be index = "3+0.05j"' in note
    assert "--region 0.5 1 -0.3 0.3" in note
