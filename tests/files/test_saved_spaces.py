"""Results of bodies of revolution, of light and of solids come back whole, and open in VTK."""

import csv
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from launch import printed_by
from small_spectra import CASES, small_spectrum

import scatres
from scatres import Disk, InputError, Obstacle, Problem
from scatres.files.saved import spectrum as saved
from scatres.files.saved.problem import describe_problem, restore_problem
from scatres.files.write import revolved
from scatres.files.write.strict_json import strict_json
from scatres.operator.facets import facet_rule
from scatres.plots import plot_mode
from scatres.problem.geometry.bezier import Bezier
from scatres.problem.geometry.shapes import CircularArc, Polyline
from scatres.problem.materials.permittivity import Drude, Permittivity
from scatres.problem.region import Region
from scatres.problem.solids.shapes import Body, Box, Cylinder, Ellipsoid, Torus


@pytest.fixture(autouse=True)
def _no_pictures(monkeypatch):
    monkeypatch.setattr(saved, "pictures", lambda *_: {})


def modes_as_stored(spectrum):
    return scatres.modes(replace(spectrum, origin=None))


def areas(spectrum):
    """Of the facets with each tag."""
    site = spectrum.site
    return {
        tag: facet_rule(site.mesh, rows, 8).weights.sum() for tag, rows in site.facets.items() if len(rows)
    }


def assert_same(loaded, spectrum):
    assert loaded == spectrum
    assert areas(loaded) == pytest.approx(areas(spectrum))
    assert sorted(loaded.facet_tags.values) == sorted(spectrum.facet_tags.values)
    assert sorted(loaded.cell_tags.values) == sorted(spectrum.cell_tags.values)
    center = np.append([0] * (3 - len(spectrum.settings["center"])), spectrum.settings["center"])
    points = center + spectrum.settings["radius"] * np.random.default_rng(0).uniform(-0.8, 0.8, (40, 3))
    assert len(spectrum) > 2
    for one, other in zip(scatres.modes(loaded), modes_as_stored(spectrum), strict=True):
        np.testing.assert_allclose(one(points), other(points), atol=1e-10)
        np.testing.assert_allclose(one.far_field([20, 100], 30), other.far_field([20, 100], 30), atol=1e-9)


@pytest.mark.parametrize("kind", CASES)
def test_a_result_comes_back_whole(kind, tmp_path):
    spectrum = small_spectrum(kind)
    spectrum.save(tmp_path)
    assert_same(scatres.load(tmp_path), spectrum)
    rows = list(csv.DictReader((tmp_path / "resonances.csv").read_text().splitlines()))
    for name in ("order", "frequency", "wavelength"):
        found = [float(row[name]) if name in row else None for row in rows]
        assert found == [getattr(entry, name) for entry in spectrum.resonances]


@pytest.mark.slow
def test_two_ranks_load_draw_and_save_each_kind(tmp_path):
    for kind in CASES:
        small_spectrum(kind).save(tmp_path / kind)
    script = """if True:
        import pickle, sys, scatres
        from scatres.files.saved import blocks, spectrum as saved
        from scatres.plots import plot_mode
        blocks.BLOCK, saved.pictures = 9999, lambda *_: {}
        images = {}
        for kind, view in ("revolved", None), ("light", None), ("solid", "xz"), ("solid", "body"):
            spectrum = scatres.load(f"{sys.argv[1]}/{kind}")
            spectrum.save(f"{sys.argv[1]}/{kind}-2")
            images[kind, view] = plot_mode(spectrum[1].mode, view=view).images[0].get_array()
        if spectrum.mesh.comm.rank == 1:
            with open(sys.argv[1] + "/images", "wb") as file:
                pickle.dump(images, file)
    """
    printed_by("-c", script, tmp_path, ranks=2, timeout=300)
    for kind in CASES:
        assert_same(scatres.load(tmp_path / f"{kind}-2"), small_spectrum(kind))
    assert_revolved(tmp_path / "light-2", small_spectrum("light"))
    for (kind, view), image in pickle.loads((tmp_path / "images").read_bytes()).items():
        own = plot_mode(small_spectrum(kind)[1].mode, view=view).images[0].get_array()
        np.testing.assert_allclose(image.filled(9), own.filled(9), atol=1e-6)


def grid_in(folder):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / "modes.vtu"))
    reader.Update()
    return reader.GetOutput()


def numbers(array):
    from vtkmodules.util.numpy_support import vtk_to_numpy

    return vtk_to_numpy(array)


def in_cells(grid, chosen, place, names):
    """The position and the named arrays at one `place` of each chosen cell, as VTK interpolates them."""
    columns = np.hstack(
        [numbers(grid.GetPoints().GetData()), *(numbers(grid.GetPointData().GetArray(n)) for n in names)]
    )
    rows = []
    for number in chosen:
        cell = grid.GetCell(number)
        weights = [0.0] * cell.GetNumberOfPoints()
        cell.InterpolateFunctions(place, weights)
        rows.append(weights @ columns[[cell.GetPointId(i) for i in range(len(weights))]])
    return np.array(rows)[:, :3], np.array(rows)[:, 3:]


@pytest.mark.parametrize("degree", [3, 5])
def test_vtk_reads_tetrahedra_at_their_full_degree(tmp_path, degree):
    spectrum = small_spectrum("solid")
    spectrum.save(tmp_path)
    if degree > 3:
        # Faces have several inner nodes only from degree 4 on, and the order of these matters too.
        from scatres.files.saved.blocks import Stream
        from scatres.files.saved.lattice import Lattice

        lattice = Lattice(spectrum.site.space, degree)
        arrays = {"points": lattice.points(), "materials": spectrum.site.materials}
        arrays[saved.nodal.ORIENTED] = lattice.oriented_cells()
        arrays["mode_1"] = lattice.values(spectrum[1].mode.x.array)[:, 0]
        saved.write_vtu(tmp_path / "modes.vtu", lambda name: Stream.of(arrays[name]), {"mode_1": 0})
    grid = grid_in(tmp_path)
    x, u = in_cells(grid, range(0, grid.GetNumberOfCells(), 7), [0.17, 0.29, 0.23], ["mode_1"])
    np.testing.assert_allclose(u @ [1, 1j], modes_as_stored(spectrum)[1](x), atol=1e-9)
    volumes = volumes_in(grid)
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(
        4 / 3 * np.pi * (spectrum.settings["radius"] ** 3 - 0.4**3), rel=0.03
    )


def volumes_in(grid):
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    return numbers(sizes.GetOutput().GetCellData().GetArray("Volume"))


def assert_revolved(folder, spectrum):
    grid, light = grid_in(folder), spectrum.units.light
    chosen = np.random.default_rng(0).choice(grid.GetNumberOfCells(), 60).tolist()
    for number, mode in enumerate(modes_as_stored(spectrum)):
        if mode.sine:
            continue
        for field, exact in [("_E", mode), ("_H", mode.magnetic)] if light else [("", mode)]:
            names = (
                [f"mode_{number}{field}_{part}" for part in ("real", "imag")] if light else [f"mode_{number}"]
            )
            x, values = in_cells(grid, chosen, [1 / 3, 1 / 3, 0], names)
            found = (values.reshape(len(x), 2, -1).swapaxes(1, 2) @ [1, 1j]).squeeze()
            assert np.nanmax(np.abs(found - exact(x))) < 0.1 * np.nanmax(np.abs(exact(x)))
    return volumes_in(grid), numbers(grid.GetCellData().GetArray("material"))


@pytest.mark.parametrize("kind", ["revolved", "light"])
def test_vtk_reads_the_revolved_modes(kind, tmp_path):
    spectrum = small_spectrum(kind)
    spectrum.save(tmp_path)
    volumes, materials = assert_revolved(tmp_path, spectrum)
    inner = 0.5 if kind == "light" else 20
    outside = 4 / 3 * np.pi * (spectrum.settings["radius"] ** 3 - inner**3)
    assert volumes[materials == 0].sum() == pytest.approx(outside, rel=0.02)


def test_the_revolved_file_keeps_to_its_budget(tmp_path, monkeypatch):
    monkeypatch.setattr(revolved, "BUDGET", 2e6)
    small_spectrum("light").save(tmp_path)
    assert 1e6 < (tmp_path / "modes.vtu").stat().st_size < 2e6


TETRAHEDRON = Body([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], [(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)])
QUARTER = Bezier([[(0, 0), (1, 0)], [(1, 0), (1, 1, 0.5**0.5), (0, 1)], [(0, 1), (0, 0)]], center=(5, 0))
FITTED = Permittivity(2, [Drude("9 eV", 0.001)], origin="fitted to 1 %", span=(0.4, 0.9))


@pytest.mark.parametrize(
    "problem",
    [
        Problem([Obstacle(Disk(), permittivity=FITTED)], "TM", unit="nm", background=1.33),
        Problem([Obstacle(Disk(), permittivity=2 + 1j), Obstacle(QUARTER, boundary="conductor")], "TE"),
        Problem([Obstacle(Polyline([(0, 0), (1, 0)]), boundary="soft"), Obstacle(CircularArc(3, 10, 350))]),
        Problem([Obstacle(Box((1, 2, 3), angle=30, axis=(1, 1, 0))), Obstacle(Torus(5, 1))], space="3d"),
        Problem([Obstacle(Ellipsoid(1, 2, 3)), Obstacle(Cylinder(center=(9, 0, 0)), density=2)], space="3d"),
        Problem([Obstacle(TETRAHEDRON)], space="3d", unit="cm", wave_speed=1480),
    ],
)
def test_the_problem_is_restored(problem):
    restored, notes = restore_problem(json.loads(strict_json(describe_problem(problem))))
    assert (restored, notes) == (problem, [])
    assert restored.scene.units == problem.scene.units
    region = Region(0.001, 1, -1, 0)
    assert list(restored.scene.remarks(region)) == list(problem.scene.remarks(region))


def test_a_solid_from_a_file_is_restored_without_the_file(tmp_path):
    import gmsh

    from scatres.meshing.gmsh_session import gmsh_model

    with gmsh_model({}):
        gmsh.model.occ.addCone(0, 0, 0, 0, 0, 2, 1, 0.5)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "cone.step"))
    problem = scatres.read_case(tmp_path / "cone.step").problem
    (tmp_path / "cone.step").unlink()
    restored, _ = restore_problem(json.loads(strict_json(describe_problem(problem))))
    assert restored == problem
    assert restored.notes == problem.notes != ()


def test_a_problem_from_a_mesh_keeps_its_space_and_its_media(tmp_path):
    spectrum = small_spectrum("light")
    groups = [scatres.Group(1, permittivity=spectrum.problem.obstacles[0].permittivity)]
    given = {"space": "axisymmetric", "unit": "um", "background": 1.1, "cell_tags": spectrum.cell_tags}
    replace(spectrum, problem=scatres.MeshProblem(spectrum.mesh, groups, "vector", **given)).save(tmp_path)
    loaded = scatres.load(tmp_path)
    assert loaded.problem.media == spectrum.problem.scene.media
    assert scatres.modes(loaded)[0]((0.1, 0.2, 0.3)) == pytest.approx(
        modes_as_stored(spectrum)[0]((0.1, 0.2, 0.3))
    )


def test_a_changed_order_is_damage(tmp_path):
    small_spectrum("light").save(tmp_path)
    record = tmp_path / "result.json"
    record.write_text(record.read_text().replace('"order": 2', '"order": 3'))
    with pytest.raises(InputError, match="orders are not those of the modes"):
        scatres.load(tmp_path)


def test_pictures_of_an_earlier_result_do_not_stay(tmp_path, monkeypatch):
    monkeypatch.setattr(saved, "pictures", lambda _, format: {f"mesh.{format}": b""})
    small_spectrum("revolved").save(tmp_path)
    (tmp_path / "spectrum.pdf").write_text("mine")
    small_spectrum("revolved").save(tmp_path, format="svg")
    assert {path.name for path in tmp_path.glob("[ms][ep]*")} == {"mesh.svg", "spectrum.pdf"}
