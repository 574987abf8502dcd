"""Pictures show the values that they are given."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

import scatres
from scatres import Disk, InputError, Obstacle, Problem, Resonance
from scatres.plots import mesh as mesh_plot
from scatres.plots import plot_gallery, plot_mesh, plot_mode, plot_q
from scatres.plots.figures import rendered
from scatres.plots.outlines import Outlines

CENTER = 3 - 1j
COATED = Problem(
    [Obstacle(Disk(1, center=(3, -1)), index=1.5), Obstacle(Disk(0.4, center=(3, -1)))], polarization="TM"
)


@pytest.fixture(scope="module")
def spectrum():
    return scatres.solve(COATED, (0.3, 2, -1, 0), degree=6, radius=1.5)


def pixels(image):
    left, right, bottom, top = image.get_extent()
    t, s = ((np.arange(count) + 0.5) / count for count in image.get_array().shape)
    return left + (right - left) * s + 1j * (bottom + (top - bottom) * t[:, None])


@pytest.mark.parametrize(("part", "of"), [("real", np.real), ("modulus", np.abs), ("phase", np.angle)])
def test_each_pixel_has_the_value_at_its_centre(spectrum, part, of):
    def wave(x, y):
        return (1 + x) * np.exp(1.5j * np.sin(2 * x + y))

    function = spectrum[0].mode.copy()
    function.name = "field"
    function.interpolate(lambda x: wave(x[0], x[1]))
    (image,) = plot_mode(function, part=part).images
    z, shown = pixels(image), image.get_array()
    assert image.origin == "lower"
    assert np.abs(shown - of(wave(z.real, z.imag))).max() < 0.02
    # Straight cells would miss the circles by many pixels.
    clearance = np.minimum(np.abs(z - CENTER) - 0.4, 1.5 - np.abs(z - CENTER))
    assert not shown.mask[clearance > 1e-3].any()
    assert shown.mask[clearance < -1e-3].all()


def test_an_imaginary_mode_is_turned_to_be_seen(spectrum):
    mode = spectrum[0].mode.copy()
    mode.name = "mode"
    mode.x.array[:] = 2j
    (image,) = plot_mode(mode).images
    assert image.get_array().min() == pytest.approx(2, rel=1e-4)
    assert image.colorbar.ax.get_ylabel() == "$E_z$"
    (tile,) = plot_gallery([replace(spectrum[0], modes=(mode,))])
    assert tile.images[0].get_array().min() == pytest.approx(2)


def test_walls_interfaces_and_the_rim_are_told_apart(spectrum):
    outlines = Outlines.of(spectrum[0].mode.function_space.mesh)
    for lines, radius in ((outlines.walls, 0.4), (outlines.interfaces, 1), (outlines.rim, 1.5)):
        z = np.asarray(lines) @ [1, 1j]
        assert np.abs(z - CENTER) == pytest.approx(radius, rel=1e-5)
        assert np.abs(np.diff(z)).sum() == pytest.approx(2 * np.pi * radius, rel=1e-3)


def test_the_spectrum_shows_k_q_and_multiplicity(spectrum):
    entries = [(1 - 0.5j, 2), (1.5 - 1e-8j, 1), (0.5 - 0.2j, 1), (0.5001 - 0.2j, 1), (1.8 - 1e-20j, 1)]
    resonances = [Resonance(k, m, 1e-6, 5 if k.real == 1.8 else 1e-3, 0, False, ()) for k, m in entries]
    made_up = replace(spectrum, resonances=tuple(resonances), shortfalls=("why",), origin=None)
    _, given = plt.subplots()
    assert made_up.plot(given) is given
    (points,) = given.collections
    assert (points.get_offsets().data @ [1, 1j]).tolist() == [k for k, _ in entries]
    assert points.get_array().tolist()[:4] == pytest.approx([1, 7.5e7, 1.25, 1.25025])
    assert points.get_array()[4] > points.norm.vmax
    assert [text.get_text() for text in given.texts] == ["×2", "1+1"]
    key = " ".join(text.get_text() for text in given.get_legend().get_texts())
    assert "×2: one value with 2 modes" in key and "1+1: distinct values" in key
    assert "not met" in given.get_title()
    assert "Q > 1e13" in key
    ax = plot_q(made_up)
    assert ax.collections[0].get_offsets()[4, 1] == ax.lines[0].get_ydata()[0] == 1e13


def test_the_gallery_has_a_tile_for_each_mode_or_says_so(spectrum, monkeypatch):
    tiles = plot_gallery(spectrum)
    assert len({tile.images[0].get_array().tobytes() for tile in tiles}) == len(spectrum) > 2
    with pytest.raises(InputError, match="as many axes"):
        plot_gallery(spectrum, tiles[:2])
    monkeypatch.setattr("scatres.plots.gallery.MOST_TILES", 2)
    assert plot_gallery(spectrum)[0].figure.get_suptitle() == f"The first 2 of {len(spectrum)} modes"


def test_a_mesh_shows_its_sides_or_if_too_fine_their_lengths(spectrum, monkeypatch):
    mesh = spectrum[0].mode.function_space.mesh
    ax = plot_mesh(mesh)
    sides = np.array(ax.collections[0].get_segments()) @ [1, 1j]
    assert len(sides) == 3 * mesh.topology.index_map(2).size_global
    assert np.unique(ax.images[0].get_array().compressed().round()).size == 2
    monkeypatch.setattr(mesh_plot, "MOST_CELLS", 10)
    sizes = plot_mesh(mesh).images[0].get_array()
    assert sizes.max() == pytest.approx(np.abs(sides[:, 0] - sides[:, -1]).max())


def test_a_picture_for_a_file_is_unknown_to_pyplot(spectrum):
    assert rendered(spectrum.plot).startswith(b"\x89PNG")
    assert not plt.get_fignums()
    assert [spectrum.plot().figure.number] == plt.get_fignums()


def test_what_cannot_be_drawn_is_refused(spectrum):
    with pytest.raises(InputError, match="real, imag, modulus, phase"):
        plot_mode(spectrum[0].mode, part="abs")
    with pytest.raises(InputError, match=r"spectrum\[0\].mode"):
        plot_mode(spectrum[0])
    with pytest.raises(InputError, match="mesh of triangles"):
        plot_mesh(spectrum)
    assert not plt.get_fignums()


def test_the_table_in_jupyter_keeps_text_as_text(spectrum):
    html = replace(spectrum, notes=("<b>&",), shortfalls=("<i>",), expected=None)._repr_html_()
    assert html.count("<tr>") == 1 + len(spectrum.resonances)
    assert "note: &lt;b&gt;&amp;" in html
    assert "not met: &lt;i&gt;" in html
    assert "gave no count" in html
