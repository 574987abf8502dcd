"""A picture shows the part where its mode lives, and every pixel still has the value at its place."""

from dataclasses import replace
from functools import cache

import dolfinx
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import LogNorm, SymLogNorm
from matplotlib.figure import Figure
from mpi4py import MPI
from pytest import approx
from small_spectra import small_spectrum

import scatres
from scatres import Disk, InputError, Obstacle, Problem
from scatres.plots import plot_gallery, plot_mode, views
from scatres.problem.geometry.shapes import Polyline


@pytest.fixture(autouse=True)
def _coarse_pictures(monkeypatch):
    monkeypatch.setattr("scatres.plots.modes.PIXELS", {2: 120, 3: 80})
    yield
    plt.close("all")


@cache
def pipe():
    bore = Problem([Obstacle(Polyline([(0, 0), (4, 0), (4, 400)]))], space="axisymmetric", unit="mm")
    return scatres.solve(bore, band=("100 Hz", "300 Hz"), min_q=5, orders=[0], degree=2)


def made_up(spectrum, formula):
    """A mode with this formula, on the spectrum's mesh."""
    mode = scatres.modes(replace(spectrum, origin=None))[0].function
    mode.interpolate(formula)
    return mode


def pixels(ax):
    shown, (left, right, bottom, top) = ax.images[0].get_array(), ax.images[0].get_extent()
    t, s = ((np.arange(count) + 0.5) / count for count in shown.shape)
    return left + (right - left) * s, bottom + (top - bottom) * t[:, None], shown


def test_a_thin_bore_is_stretched_and_says_so():
    ax = plot_mode(pipe()[0].mode, part="modulus")
    r, z, shown = pixels(ax)
    stretch = round(1 / ax.get_aspect())
    assert stretch >= 5 and f"r stretched {stretch} times" in ax.get_xlabel()
    assert z.min() < 0 and z.max() > 400 and np.mean(np.abs(r) < 4) > 0.2
    inside = (np.abs(r) < 3) & (z > 0) & (z < 380)
    assert np.abs(shown / shown.max() - np.cos(pipe()[0].k.real * z))[inside].max() < 0.02
    assert "r stretched" in plot_gallery(pipe())[0].texts[1].get_text()
    whole = plot_mode(pipe()[0].mode, crop=False)
    assert whole.get_aspect() == 1 and whole.get_xlim()[1] > 200


@cache
def disk():
    problem = Problem(
        [Obstacle(Disk(0.5, center=(10, 0)), density=0.5, sound_speed=0.1)], space="axisymmetric"
    )
    return scatres.solve(problem, (0.1, 0.5, -0.01, 0), orders=[16], degree=2)


def test_the_users_own_axes_get_the_whole_field():
    own, whole = plot_mode(pipe()[0].mode, Figure().subplots()), plot_mode(pipe()[0].mode, crop=False)
    assert own.images[0].get_extent() == whole.images[0].get_extent()


def test_a_ring_is_cropped_to_one_side_of_its_axis():
    mode = disk()[0].mode
    r, z, shown = pixels(plot_mode(mode, part="modulus"))
    assert 5 < r.min() < 9.5 and 10.5 < r.max() < 15
    exact = scatres.modes(replace(disk(), origin=None))[0](np.stack(np.broadcast_arrays(r, 0, z), axis=-1))
    assert np.abs(shown - np.abs(exact)).max() < 0.02 * shown.max()
    assert "near r = " in plot_gallery(disk())[0].texts[1].get_text()


def test_a_mode_that_fills_its_picture_is_neither_cropped_nor_logarithmic():
    mode = small_spectrum("revolved")[0].mode
    own, whole = (plot_mode(mode, part="modulus", crop=crop).images[0] for crop in (None, False))
    assert own.get_extent() == whole.get_extent()
    assert not isinstance(own.norm, LogNorm)
    assert isinstance(plot_mode(mode, part="modulus", log=True).images[0].norm, LogNorm)


def test_a_hot_spot_gets_a_logarithmic_scale():
    mode = made_up(disk(), lambda x: 0.05 + np.exp(-4 * ((x[0] - 10) ** 2 + x[1] ** 2)))
    assert isinstance(plot_mode(mode, part="modulus").images[0].norm, LogNorm)
    assert isinstance(plot_mode(mode).images[0].norm, SymLogNorm)
    assert not isinstance(plot_mode(mode, part="modulus", log=False).images[0].norm, LogNorm)
    with pytest.raises(InputError, match="True, False or None"):
        plot_mode(mode, log="yes")


def test_a_hollow_body_is_cut_open(monkeypatch):
    """The field fills a unit box around a solid cube, and is seen along x."""
    monkeypatch.setattr(views, "AZIMUTH", 0.0)
    monkeypatch.setattr(views, "ELEVATION", 0.0)
    box = dolfinx.mesh.create_unit_cube(MPI.COMM_SELF, 5, 5, 5)
    cells = np.arange(box.topology.index_map(3).size_local, dtype=np.int32)
    around = np.abs(dolfinx.mesh.compute_midpoints(box, 3, cells) - 0.5).max(axis=1) > 0.3

    def seen(mesh, **choices):
        function = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("P", 1)))
        function.interpolate(lambda x: 1 + x[0])
        return pixels(plot_mode(function, view="body", **choices))

    hollow = dolfinx.mesh.create_submesh(box, 3, cells[around])[0]
    y, z, shown = seen(hollow)
    apart = np.maximum(np.abs(y - 0.5), np.abs(z - 0.5))
    assert shown.mask[apart < 0.29].all()
    assert shown.filled(0)[(apart > 0.31) & (apart < 0.49)] == approx(1)
    for closed in (seen(hollow, cut=False), seen(box)):
        assert closed[2].compressed() == approx(2)
