"""Saved results come back whole, or are refused."""

import csv
import errno
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from launch import printed_by
from scipy.special import hankel1

import scatres
from scatres import Curve, Disk, Ellipse, InputError, Kite, LShape, Obstacle, Polygon, Problem, Spline, Square
from scatres.cli.app import run
from scatres.files.saved import spectrum as saved
from scatres.files.saved.problem import describe_problem, restore_problem
from scatres.operator.facets import facet_rule
from scatres.plots import album
from scatres.plots.cells import basis, mapped, own_cells
from scatres.problem.kind import Kind
from scatres.results.context import materials_of

# Written by the first release, for a hard disk of radius 1/2 about (2, 1). Never write it again.
FORMAT_1 = Path(__file__).parents[1] / "data" / "format1"
PROBLEM = Problem([Obstacle(Disk(center=(5, 0)), index=2 + 0.01j), Obstacle(Square(center=(5, 0)))], "TM")
TINY = ["disk", "--degree", "2", "--region", "0.2", "1", "-1", "-0.2"]
# No symmetry of the triangle keeps this point, so a cell whose nodes are out of order gives another value.
PROBE = np.array([[0.17, 0.29]])


@pytest.fixture(scope="module")
def spectrum():
    return scatres.solve(PROBLEM, (1, 2, -0.5, 0), degree=6)


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(saved, "pictures", lambda *_: {})


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(FORMAT_1, tmp_path / "result"))


def probed(mode):
    """A point in each cell, the cell's material, and the mode's value there, in an order of their own."""
    space, mesh = mode.function_space, mode.function_space.mesh
    z = mapped(mesh, own_cells(mesh), PROBE)[:, 0]
    values = mode.x.array[space.dofmap.list] @ basis(space.element.basix_element, PROBE)[0]
    return np.array([z, materials_of(mesh), values])[:, np.argsort((z * np.exp(1j)).real)]


def assert_same(loaded, spectrum):
    assert loaded == spectrum
    for one, other in zip(loaded, spectrum, strict=True):
        np.testing.assert_allclose(probed(one.mode), probed(other.mode), atol=1e-12)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_result_comes_back_whole(spectrum, tmp_path, no_pictures):
    spectrum.save(tmp_path)
    assert len(spectrum) > 1
    assert_same(scatres.load(tmp_path), spectrum)
    rows = list(csv.DictReader((tmp_path / "resonances.csv").read_text().splitlines()))
    assert [complex(float(r["re_k"]), float(r["im_k"])) for r in rows] == [r.k for r in spectrum.resonances]
    assert {"scatres", "dolfinx", "petsc4py"} <= json.loads((tmp_path / "result.json").read_text())[
        "versions"
    ].keys()


def test_ranks_and_blocks_change_nothing(spectrum, tmp_path, no_pictures):
    spectrum.save(tmp_path / "one")
    script = """if True:
        import sys, numpy, scatres
        from scatres.files.saved import spectrum as saved
        from scatres.files.saved import blocks
        from scatres.plots import plot_mode
        blocks.BLOCK, saved.pictures = 999, lambda *_: {}
        spectrum = scatres.load(sys.argv[1] + "/one")
        spectrum.save(sys.argv[1] + "/two")
        ax = plot_mode(spectrum[0].mode)
        if spectrum[0].mode.function_space.mesh.comm.rank == 1:
            lines = [len(collection.get_paths()) for collection in ax.collections]
            numpy.savez(sys.argv[1] + "/drawn", image=ax.images[0].get_array().filled(9), lines=lines)
        saved.write_vtu = lambda path, array, names: (next(array("cells").blocks()), open(path.parent))
        try:
            spectrum.save(sys.argv[1] + "/two")
        except scatres.InputError:
            print("refused")
    """
    assert printed_by("-c", script, tmp_path, ranks=2, timeout=200).count("refused") == 2
    assert_same(scatres.load(tmp_path / "two"), spectrum)
    drawn, ax = np.load(tmp_path / "drawn.npz"), scatres.plots.plot_mode(spectrum[0].mode)
    np.testing.assert_allclose(drawn["image"], ax.images[0].get_array().filled(9), atol=1e-8)
    assert drawn["lines"].tolist() == [len(collection.get_paths()) for collection in ax.collections]


def test_vtk_reads_the_modes_at_their_full_degree(spectrum, tmp_path, no_pictures, monkeypatch):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    monkeypatch.setattr("scatres.files.saved.blocks.BLOCK", 1000)
    monkeypatch.setattr("scatres.files.write.vtu.BLOCK", 7)
    spectrum.save(tmp_path)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(tmp_path / "modes.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    z = vtk_to_numpy(grid.GetPoints().GetData()) @ [1, 1j, 0]
    u = vtk_to_numpy(grid.GetPointData().GetArray("mode_1")) @ [1, 1j]
    found = []
    for number, material in enumerate(vtk_to_numpy(grid.GetCellData().GetArray("material"))):
        cell = grid.GetCell(number)
        nodes = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
        weights = [0.0] * len(nodes)
        cell.InterpolateFunctions([*PROBE[0], 0], weights)
        found.append([z[nodes] @ weights, material, u[nodes] @ weights])
    np.testing.assert_allclose(
        np.transpose(sorted(found, key=lambda row: (row[0] * np.exp(1j)).real)),
        probed(spectrum[1].mode),
        atol=1e-12,
    )


def test_format_1_still_opens():
    spectrum = scatres.load(FORMAT_1)
    assert spectrum.problem == Problem([Obstacle(Disk(0.5, center=(2, 1)))])
    assert spectrum.complete
    assert spectrum.facet_tags is None
    rim = facet_rule(spectrum.mesh, spectrum.site.facets[0], 8).weights.sum()
    assert rim == pytest.approx(2 * np.pi * spectrum.settings["radius"], rel=1e-5)
    # Twice the first zero of H₁', whose modes are H₁(kr) cos θ and H₁(kr) sin θ.
    assert spectrum.k == pytest.approx([1.002367 - 1.287090j] * 2, abs=1e-4)
    mixtures = []
    for resonance in spectrum:
        z, _, values = probed(resonance.mode)
        z -= 2 + 1j
        exact = (hankel1(1, resonance.k * abs(z)) / abs(z) * [z.real, z.imag]).T
        mixtures.append(np.linalg.lstsq(exact, values)[0])
        assert np.abs(exact @ mixtures[-1] - values).max() < 1e-2 * np.abs(values).max()
    assert np.linalg.cond(mixtures) < 2


def test_every_kind_of_shape_and_physics_is_restored():
    corners = [(0, 0), (1, 0), (1.2, 0.7), (0.5, 1.1), (-0.1, 0.6)]
    problem = Problem(
        [
            Obstacle(Ellipse(1, 0.5, angle=20), index=np.float32(1.5)),
            Obstacle(Kite(center=(5, 0), scale=0.5), admittance=1 - 2j),
            Obstacle(LShape(center=(10, 0)), boundary="soft"),
            Obstacle(Polygon(corners, center=(15, 0)), density=2, sound_speed=0.5 - 0.1j),
            Obstacle(Spline(corners, center=(20, 0))),
        ],
        "TE",
    )
    assert restore_problem(json.loads(json.dumps(describe_problem(problem)))) == (problem, [])


def test_functions_are_not_passed_off_as_restored(spectrum, tmp_path, no_pictures):
    problem = Problem([Obstacle(Curve(lambda t: (np.cos(t), np.sin(t))), index=lambda x: 2 + x[0])], "TM")
    replace(spectrum, problem=problem).save(tmp_path)
    scatres.load(tmp_path).save(tmp_path)
    loaded = scatres.load(tmp_path)
    (note,) = set(loaded.notes) - set(spectrum.notes)
    assert len(loaded.notes) == len(spectrum.notes) + 1
    assert "shape of obstacle 1" in note and "index of obstacle 1" in note
    assert np.hypot(*np.transpose(loaded.problem.description["obstacle"][0]["outline"])) == pytest.approx(1)
    with pytest.raises(InputError, match="saved without"):
        scatres.solve(loaded.problem)


def test_a_problem_from_a_gmsh_file_keeps_its_groups_and_modes(tmp_path, no_pictures):
    mesh = scatres.read_mesh(Path(__file__).parents[2] / "meshes" / "microdisk.geo")
    problem = scatres.MeshProblem(mesh, [scatres.Group("disk", index=2)], "TM")
    spectrum = scatres.solve(problem, (0.5, 1.5, -0.5, 0), degree=2)
    spectrum.save(tmp_path)
    loaded = scatres.load(tmp_path)
    assert loaded.problem.description["group"] == [{"name": "disk", "index": 2}]
    assert "saved without the file or mesh" in loaded.notes[-1]
    assert len(loaded) > 0
    assert_same(replace(loaded, problem=spectrum.problem, notes=spectrum.notes), spectrum)


def test_cells_of_a_higher_degree_than_the_elements_keep_their_shape(tmp_path, no_pictures):
    mesh = scatres.load(FORMAT_1)[0].mode.function_space.mesh
    spectrum = scatres.solve(scatres.MeshProblem(mesh), (0.4, 2, -2, -0.4), degree=2)
    spectrum.save(tmp_path)
    assert spectrum[0].mode.function_space.mesh.geometry.cmaps[0].degree == 4
    np.testing.assert_allclose(probed(scatres.load(tmp_path)[0].mode), probed(spectrum[0].mode), atol=1e-12)


def test_an_unknown_error_does_not_come_back_as_a_fixed_discretisation(folder, no_pictures):
    spectrum = scatres.load(folder)
    lost = tuple(replace(entry, error=np.inf) for entry in spectrum.resonances)
    replace(spectrum, resonances=lost, expected=None).save(folder)
    assert "Infinity" not in (folder / "result.json").read_text()
    assert (scatres.load(folder)[0].error, scatres.load(folder).expected) == (np.inf, None)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("result.json", lambda data: data[:200], "is damaged"),
        ("result.json", lambda data: b"[]", "no saved spectrum"),
        ("result.json", lambda data: data.replace(b'"format": 1', b'"format": 2'), "format 2.*upgrade"),
        ("result.json", lambda data: data.replace(b'"dofs"', b'"d"'), "'dofs' is missing"),
        ("result.json", lambda data: data.replace(b"1.002", b"1.003"), "not those of the modes"),
        ("result.json", lambda data: data.replace(b'"disk"', b'"dusk"'), "is damaged"),
        ("result.json", None, "holds no result.json"),
        ("modes.npz", lambda data: data[:-2000] + b"?" + data[-1999:], "is damaged"),
        ("modes.npz", None, "cannot be read"),
    ],
)
def test_damage_is_named(folder, name, change, message):
    if change:
        (folder / name).write_bytes(change((folder / name).read_bytes()))
    else:
        (folder / name).unlink()
    with pytest.raises(InputError, match=message):
        scatres.load(folder)


def test_an_incomplete_result_is_saved_and_drawn_again(folder, capfd):
    (folder / "notes.txt").write_text("mine")
    assert (
        run(["solve", "disk", "--tol", "1e-2", "--modes", "1", *TINY[3:], "--out", str(folder), "--json"])
        == 3
    )
    assert scatres.load(folder).as_dict() == json.loads(capfd.readouterr().out)
    before = contents(folder)
    assert before.keys() == {*saved.file_names(Kind.named()), "notes.txt"}
    assert before["notes.txt"] == b"mine"
    (folder / "mesh.png").unlink()
    assert run(["plot", str(folder)]) == 0
    assert contents(folder).keys() == before.keys()
    assert (folder / "result.json").read_bytes() == before["result.json"]


def test_a_region_with_no_resonance_is_saved(tmp_path):
    scatres.solve(Problem([Obstacle(Disk())]), (2, 2.2, -0.2, 0), degree=2).save(tmp_path)
    assert len(scatres.load(tmp_path)) == 0
    assert contents(tmp_path).keys() == set(saved.file_names(Kind.named()))


@pytest.mark.parametrize(
    ("out", "message"), [("mesh.png", "not a folder"), (".", "would overwrite mesh.png")]
)
def test_a_bad_folder_is_refused_before_the_work(tmp_path, monkeypatch, capfd, out, message):
    (tmp_path / "mesh.png").write_text("mine")
    monkeypatch.setitem(vars(scatres), "solve", lambda *_, **__: pytest.fail("solved"))
    assert run(["solve", *TINY, "--out", str(tmp_path / out)]) == 2
    assert message in capfd.readouterr().err
    assert contents(tmp_path) == {"mesh.png": b"mine"}


def test_a_picture_that_fails_costs_neither_the_result_nor_the_others(folder, monkeypatch, capfd):
    drawings = {"mesh": lambda *_: 1 / 0, "spectrum": album.COMMON["spectrum"]}
    monkeypatch.setattr(album, "COMMON", drawings)
    (folder / "mesh.png").write_text("of the earlier result")
    assert run(["solve", *TINY, "--out", str(folder), "--json"]) == 0
    printed = capfd.readouterr()
    assert "warning: mesh.png could not be drawn (ZeroDivisionError" in printed.err
    assert scatres.load(folder).as_dict() == json.loads(printed.out)
    assert [file.name for file in folder.glob("*.png")] == ["spectrum.png"]


def test_a_full_disk_costs_neither_the_values_nor_the_earlier_result(folder, no_pictures, monkeypatch, capfd):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(saved, "write_vtu", full)
    assert run(["solve", *TINY, "--out", str(folder)]) == 2
    printed = capfd.readouterr()
    assert "2 found" in printed.out
    assert "No space left" in printed.err
    assert contents(folder) == contents(FORMAT_1)
