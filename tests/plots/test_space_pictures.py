"""Pictures of bodies of revolution, of light and of solids show the fields that their modes evaluate."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from small_spectra import small_spectrum

import scatres
from scatres import Ellipse, InputError, Obstacle, Problem
from scatres.plots import plot_gallery, plot_mesh, plot_mode, plot_q, views
from scatres.plots.figures import rendered
from scatres.plots.outlines import Outlines
from scatres.problem.geometry.shapes import Polyline
from scatres.problem.region import Region


@pytest.fixture(autouse=True)
def _coarse_pictures(monkeypatch):
    monkeypatch.setattr("scatres.plots.modes.PIXELS", {2: 200, 3: 200})
    yield
    plt.close("all")


def modes_of(kind):
    return scatres.modes(replace(small_spectrum(kind), origin=None))


def some_pixels(ax, count=300):
    """The centres and the values of random pixels that are drawn."""
    shown, (left, right, bottom, top) = ax.images[0].get_array(), ax.images[0].get_extent()
    rows, columns = np.random.default_rng(0).choice(np.argwhere(~shown.mask), count).T
    across = left + (right - left) * (columns + 0.5) / shown.shape[1]
    return across, bottom + (top - bottom) * (rows + 0.5) / shown.shape[0], shown.data[rows, columns]


def assert_close(shown, exact):
    """A pixel may lie on the other side of a curved interface."""
    assert np.nanquantile(np.abs(shown - exact), 0.98) < 0.01 * np.nanmax(np.abs(exact))


def unturned(mode):
    function = mode.function
    function.name = "field"
    return function


def test_the_section_has_both_sides_of_the_axis():
    found = modes_of("revolved")
    assert {(mode.order, mode.sine) for mode in found} == {(0, False), (1, False), (1, True)}
    for mode in found:
        ax = plot_mode(unturned(mode), part="imag")
        r, z, shown = some_pixels(ax)
        assert r.min() < -30 and r.max() > 30
        assert_close(shown, mode(np.column_stack([0 * r, r, z] if mode.sine else [r, 0 * r, z])).imag)
        assert ("φ = 90°" in ax.get_xlabel(), ax.get_ylabel()) == (mode.sine, "z (mm)")


def test_a_list_is_drawn_as_its_sum_in_any_plane():
    found = modes_of("revolved")
    r, z, shown = some_pixels(plot_mode([unturned(mode) for mode in found], phi=30))
    assert_close(shown, sum(mode(np.column_stack([r * 0.75**0.5, r / 2, z])) for mode in found).real)


def test_a_spectrum_s_function_knows_its_order_and_a_copy_does_not():
    entry = next(entry for entry in small_spectrum("revolved") if entry.order == 1)
    shown = plot_mode(entry.mode).images[0].get_array().filled(0)
    np.testing.assert_allclose(shown, -shown[:, ::-1], atol=1e-12)
    assert plot_mode(entry.mode.copy()).images[0].get_extent()[0] > -3


@pytest.mark.parametrize("component", ["E", "H", "Ex", "Hy", "Ez", "Er", "Ephi"])
def test_light_shows_each_component(component):
    mode = next(mode for mode in modes_of("light") if mode.order == 1)
    part, (c, s) = "modulus" if len(component) == 1 else "imag", (np.cos(0.5), np.sin(0.5))
    r, z, shown = some_pixels(plot_mode(unturned(mode), part=part, component=component, phi=np.degrees(0.5)))
    vector = (mode if component[0] == "E" else mode.magnetic)(np.column_stack([c * r, s * r, z]))
    x, y, z = vector.T.imag
    exact = {"": np.linalg.norm(vector, axis=1), "x": x, "y": y, "z": z}
    exact |= {"r": np.sign(r) * (c * x + s * y), "phi": np.sign(r) * (c * y - s * x)}
    assert_close(shown, exact[component[1:]])


def test_the_strongest_component_is_drawn_and_named():
    # The lowest mode of a glass sphere is a magnetic dipole, whose E circles the axis.
    mode = next(mode for mode in modes_of("light") if mode.order == 0)
    assert mode.plot().images[0].colorbar.ax.get_ylabel() == r"$E_\varphi$"


def test_a_slice_of_a_solid():
    mode = modes_of("solid")[1]
    ax = plot_mode(unturned(mode), view="xz", at=0.2)
    x, z, shown = some_pixels(ax)
    assert_close(shown, mode(np.column_stack([x, 0 * x + 0.2, z])).real)
    assert "y = 0.2" in ax.get_xlabel()
    outlines = Outlines.of_slice(mode.site.mesh, 0.01, 1, 0.2)
    for lines, radius in ((outlines.walls, 0.4), (outlines.interfaces, 1)):
        length = np.linalg.norm(np.diff(lines, axis=1), axis=2).sum()
        assert length == pytest.approx(2 * np.pi * (radius**2 - 0.04) ** 0.5, rel=0.01)


def test_the_body_shows_its_near_side_and_if_soft_the_normal_derivative(monkeypatch):
    monkeypatch.setattr(views, "AZIMUTH", 0.0)
    monkeypatch.setattr(views, "ELEVATION", 0.0)
    function = unturned(modes_of("solid")[0])
    function.interpolate(lambda x: x[0] - 3 + x[1])
    y, z, shown = some_pixels(plot_mode(function, view="body"))
    inner = np.hypot(y, z - 1) < 0.9
    assert shown[inner] == pytest.approx((y + np.sqrt(np.abs(1 - y**2 - (z - 1) ** 2)))[inner], abs=0.02)
    # This is zero on the ball, with the slope 2y outward.
    function.interpolate(lambda x: (np.sum((x.T - (3, 0, 1)) ** 2, axis=1) - 1) * x[1])
    monkeypatch.setattr("scatres.plots.quantities.HELD_AT_ZERO", 1e-2)
    ax = plot_mode(function, view="body")
    y, _, shown = some_pixels(ax)
    assert np.median(np.abs(shown - 2 * y)) < 0.05
    assert "normal slope of pressure" in ax.images[0].colorbar.ax.get_ylabel()


def test_the_mesh_of_a_solid_shows_its_edges_and_materials():
    mesh = small_spectrum("solid").mesh
    tints, edges = plot_mesh(mesh, view="xy").images
    assert np.unique(tints.get_array().compressed()).tolist() == [-1, 0]
    assert 0.005 < (edges.get_array()[..., 3] > 0).mean() < 0.2


@pytest.mark.parametrize("boundary", ["hard", "soft"])
def test_screens_are_drawn_and_a_long_obstacle_fills_its_tile(boundary):
    parts = [
        Obstacle(Ellipse(2, 0.15), index=3),
        Obstacle(Polyline([(-1, 0.3), (1, 0.3)]), boundary=boundary),
    ]
    spectrum = scatres.solve(Problem(parts, "TM", unit="um"), (1.3, 2, -0.2, 0), degree=2)
    outlines = Outlines.of(spectrum.mesh)
    assert np.abs(np.diff(outlines.screens @ [1, 1j])).sum() == pytest.approx(2 * 2)
    assert not len(outlines.walls)
    tile = plot_gallery(spectrum)[0]
    assert np.ptp(tile.get_xlim()) < 5.5 and np.ptp(tile.get_ylim()) < 2
    assert tile.bbox.width > 2.5 * tile.bbox.height
    assert tile.get_title().startswith("mode 0\nλ = ")
    assert (np.ptp(tile.lines[0].get_xdata()), tile.texts[0].get_text()) == (pytest.approx(1), "1 µm")


def test_a_long_obstacle_that_lies_askew_is_laid_level():
    spectrum = scatres.solve(
        Problem([Obstacle(Ellipse(2, 0.15, angle=40), index=3)], "TM"), (1.3, 2, -0.3, 0), degree=2
    )
    mode = spectrum[0].mode.copy()
    mode.interpolate(lambda x: 9 + x[0])
    (tile,) = plot_gallery([replace(spectrum[0], modes=(mode,))])
    along, across, shown = some_pixels(tile)
    assert np.ptp(across) < 1.6 and tile.texts[1].get_text().endswith("turned by -40°")
    assert shown == pytest.approx(9 + ((along + 1j * across) * np.exp(1j * np.radians(40))).real, abs=0.01)


def test_a_turned_twin_shares_its_tile():
    titles = [tile.get_title().split("\n")[0] for tile in plot_gallery(small_spectrum("revolved"))]
    assert len(titles) == len(small_spectrum("revolved").resonances)
    assert sum(title.startswith("modes") and title.endswith("(m = 1)") for title in titles) >= 1


def test_axes_have_units_and_show_what_was_not_asked_for():
    spectrum = replace(small_spectrum("light"), left_out=(Region(3, 3.1, -0.1, 0),))
    ax = plot_q(spectrum)
    assert (ax.get_xlabel(), ax.get_yscale()) == ("wavelength (µm)", "log")
    np.testing.assert_allclose(
        ax.collections[0].get_offsets(), [(r.wavelength, r.q) for r in spectrum.resonances]
    )
    ax = spectrum.plot()
    ax.figure.draw_without_rendering()
    (top,) = (child for child in ax.child_axes if child.get_xlabel())
    assert sorted(top.get_xlim()) == pytest.approx(sorted(2 * np.pi * 1.1 / np.array(ax.get_xlim())))
    _, too_low, hole = ax.patches
    below = [too_low.get_path().contains_point((3, -3 / (2 * q))) for q in (2.9, 3.1)]
    assert below == [True, False]
    assert hole.get_bbox().extents == pytest.approx([3, -0.1, 3.1, 0])


@pytest.mark.parametrize(("format", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_vector_formats(format, start):
    assert rendered(small_spectrum("revolved").plot, format).startswith(start)


@pytest.mark.parametrize(
    ("kind", "choices", "message"),
    [
        ("revolved", {"view": "xy"}, "for solids"),
        ("revolved", {"component": "Ez"}, "for light"),
        ("light", {"component": "B"}, "Ex, Ey"),
        ("solid", {"view": "top"}, "xy, xz"),
        ("solid", {"view": "xy", "at": 40}, "misses the mesh"),
        ("solid", {"at": 0}, "say of which"),
        ("solid", {"phi": 0}, "bodies of revolution"),
    ],
)
def test_choices_that_do_not_apply_are_refused(kind, choices, message):
    with pytest.raises(InputError, match=message):
        plot_mode(small_spectrum(kind)[0].mode, **choices)
    assert not plt.get_fignums()
