"""Bodies from STL, STEP and BREP files."""

import itertools
import json
import re
import warnings

import numpy as np
import pytest
from numpy import pi
from pytest import approx
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from solid_files import CUBE, ball, binary_stl, cad_file, hull, quartered, text_stl
from solid_measures import domain_of, in_space, measures

from scatres import InputError, Obstacle, Sphere, read_case
from scatres.files.read.solids import read_solid
from scatres.problem.solids import facets
from scatres.problem.solids.polyhedra import volume
from scatres.problem.solids.shapes import Body

TURN = Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix()
FAR_CUBE = 20 * quartered(hull(CUBE), 3) @ TURN + [1000, -2000, 500]


def bodies(path):
    tables = json.loads(json.dumps(read_solid(path)))
    assert {table.pop("shape") for table in tables} == {"solid"}
    return [Body(**table) for table in tables]


def in_windows_style(path, corners):
    text = text_stl(path, corners).read_text().upper().replace(".", ",").replace("\n", "\r\n")
    path.write_bytes(text.encode("utf-16"))
    return path


@pytest.mark.parametrize("write", [binary_stl, text_stl, in_windows_style])
def test_a_finely_divided_cube_far_away_is_six_faces(tmp_path, write):
    domain = domain_of(in_space(*bodies(write(tmp_path / "cube.STL", FAR_CUBE))), tol=1e-4)
    assert len(domain.coarse.cells) < 300 < len(FAR_CUBE)
    assert domain.frame.origin == approx([1000, -2000, 500], abs=2e-3)
    assert measures(domain) == (approx({None: 8000}, 2e-4), approx({1: 2400}, 1e-4))


def test_facets_that_are_not_coplanar_stay(tmp_path):
    domain = domain_of(in_space(*bodies(binary_stl(tmp_path / "ball.stl", ball(2)))), tol=1e-4)
    assert measures(domain)[0] == approx({None: np.linalg.det(ball(2)).sum() / 6}, 1e-4)


def test_a_hollow_polyhedron_can_overlap_another_solid(tmp_path):
    (body,) = bodies(binary_stl(tmp_path / "hollow.stl", np.vstack([hull(2 * CUBE), hull(CUBE)[:, ::-1]])))
    domain = domain_of(in_space(Obstacle(body, density=2), Sphere(0.5, center=(1, 1, 1))), tol=1e-4)
    assert measures(domain)[0] == approx({None: pi / 6, 1: 7 - pi / 48}, 1e-3)


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        (FAR_CUBE[1:], r"is open: 3 edges .* near \(99.*Close its holes"),
        (FAR_CUBE[:, ::-1], "is inside out.*Flip the normals"),
        (np.vstack([FAR_CUBE[:1, ::-1], FAR_CUBE[1:]]), "part of the surface is inside out"),
        (np.vstack([hull(CUBE), hull(CUBE + np.array([0.3, 0.2, 0.4]))]), "crosses itself near.*Unite"),
        (np.vstack([hull(CUBE), hull(CUBE + np.array([1, 1, 0]))]), "touches itself"),
        (np.vstack([hull(CUBE), hull(CUBE / 2)]), "lies inside another"),
        (np.vstack([FAR_CUBE[:1], FAR_CUBE[:1, ::-1]]), "encloses no volume"),
        (ball(6), "too fine to mesh.*STEP"),
        (FAR_CUBE * np.nan, "not finite"),
    ],
    ids=range(9),
)
def test_a_faulty_surface_gets_its_cause(tmp_path, corners, words):
    with pytest.raises(InputError, match=words):
        read_solid(binary_stl(tmp_path / "part.stl", corners))


@pytest.mark.parametrize("name", ["binary.stl", "text.stl", "part.step", "part.brep"])
def test_a_file_that_is_cut_off_says_so(tmp_path, capfd, name):
    path = tmp_path / name
    if name.endswith("stl"):
        (binary_stl if name == "binary.stl" else text_stl)(path, hull(CUBE))
    else:
        cad_file(path, lambda model: model.occ.addBox(0, 0, 0, 1, 1, 1))
    whole = path.read_bytes()
    for share in (0, 0.3, 0.6, 0.9):
        path.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match=r"cut off|is not a|damaged"):
            read_solid(path)


@pytest.mark.parametrize("cuts", [1, 3])
def test_facets_of_no_area_that_close_a_seam_are_no_crossing(tmp_path, cuts):
    a, b, c, d = np.vstack([np.zeros(3), 12 * np.eye(3)])
    seam = np.linspace(a, b, cuts + 2)
    fan = [(p, c, q) for p, q in itertools.pairwise(seam)]
    slivers = [(a, p, q) for p, q in itertools.pairwise(seam)]
    corners = np.array([*fan, *slivers, (a, b, d), (b, c, d), (a, d, c)]) @ TURN
    (body,) = bodies(binary_stl(tmp_path / "seam.stl", corners))
    assert measures(domain_of(in_space(body), tol=1e-4))[1] == approx({1: 216 + 72 * 3**0.5}, 1e-5)


@pytest.mark.parametrize("seed", [12, 48, 55, 56])
def test_flattening_keeps_a_convex_body_with_tiny_facets_sound(tmp_path, seed):
    x, y = np.random.default_rng(seed).uniform(-0.01, 0.01, (2, 30))
    cap = np.column_stack([x, y / 3, x**2 + y**2])
    corners = hull((np.vstack([cap, 8 * CUBE[1::2] + [0, 0, 1]]) @ TURN + 30).astype(np.float32))
    (body,) = bodies(binary_stl(tmp_path / "convex.stl", corners))
    found = np.array(body.points)[np.array(body.triangles)]
    assert KDTree(corners.reshape(-1, 3)).query(body.points)[0].max() < 1e-4
    assert volume(found) == approx(volume(corners), 1e-4)


def test_a_step_file_names_its_unit_and_warns_of_another(tmp_path):
    path = cad_file(tmp_path / "part.step", lambda model: model.occ.addBox(0, 0, 0, 1, 1, 1))
    inch = (
        r"\1(CONVERSION_BASED_UNIT('inch',#901) LENGTH_UNIT() NAMED_UNIT(*));"
        "#901=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54E0),#902);"
        "#902=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.));"
    )
    path.write_text(re.sub(r"(#\d+ = )\( LENGTH_UNIT[^;]*;", inch, path.read_text()))
    with pytest.warns(UserWarning, match=r'unit is .in., .* 0.03937 times .*unit = "in", or .*scale = 25.4'):
        problem = read_case(path, unit="mm").problem
    assert "0.03937 times" in problem.notes[-1]
    assert np.ptp(problem.obstacles[0].shape.points) == approx(1)
    (case := tmp_path / "case.toml").write_text(
        'unit = "mm"\n[[obstacle]]\nshape = "solid"\nfile = "part.step"\nscale = 25.4'
    )
    with warnings.catch_warnings(action="error", category=UserWarning):
        for source, unit in ((path, None), (path, "in"), (case, None)):
            assert "declares its unit as in;" in read_case(source, unit=unit).problem.notes[-1]


def test_an_assembly_that_lacks_a_part_names_its_file(tmp_path):
    path = cad_file(tmp_path / "all.step", lambda model: model.occ.addBox(0, 0, 0, 1, 1, 1))
    path.write_text(path.read_text().replace("DATA;", "DATA;#900=DOCUMENT_FILE('lid.STP','','',$,'',$);"))
    with pytest.raises(InputError, match=r"parts in other files, lid\.STP"):
        read_solid(path)


@pytest.mark.parametrize("suffix", [".step", ".stl", ".dxf", ".svg", ".csv", ".msh", ".geo", ".toml"])
@pytest.mark.parametrize(
    ("start", "words"),
    [
        (b"version https://git-lfs.example/spec/v1\noid sha256:00\nsize 9\n", "git lfs pull"),
        (b"\n<!DOCTYPE html><html></html>", "is a web page"),
        (b"PK\x03\x04", "unpack it"),
    ],
)
def test_what_stands_in_for_a_file_is_named(tmp_path, suffix, start, words):
    (path := tmp_path / f"part{suffix}").write_bytes(start)
    with pytest.raises(InputError, match=words):
        read_case(path)


def test_a_gentle_curve_is_not_taken_for_one_plane():
    x = np.linspace(-1, 1, 201)
    points = np.array([(t, y, 0.01 * t**2) for t in x for y in (0, 1)])
    triangles = np.array([(i, i + 1, i + 2) for i in range(400)])
    faces = facets.flat_faces(points, triangles, 1e-5)
    assert 10 < faces.max() < 100


def ball_and_block(model):
    model.occ.addSphere(0, 0, 0, 10)
    model.occ.addBox(15, 0, 0, 10, 10, 10)
    model.occ.addLine(model.occ.addPoint(0, 0, 0), model.occ.addPoint(99, 0, 0))


@pytest.mark.parametrize("name", ["two.STP", "two.brep", "metres.step"])
def test_cad_bodies_keep_their_curves_and_their_numbers(tmp_path, capfd, name):
    path = cad_file(tmp_path / name.lower(), ball_and_block).rename(tmp_path / name)
    if name == "metres.step":
        path.write_text(path.read_text().replace(".MILLI.", "$"))
    capfd.readouterr()
    domain = domain_of(in_space(*bodies(path)), tol=1e-4)
    assert measures(domain)[1] == approx({1: 400 * pi, 2: 600}, 1e-4)
    assert capfd.readouterr().out == ""


def faces_of_a_can(model):
    model.occ.remove([(3, model.occ.addCylinder(0, 0, 0, 0, 0, 2, 1))])


def rounded_cube(model):
    model.occ.fillet([model.occ.addBox(0, 0, 0, 1.2, 1.2, 1.2)], list(range(1, 13)), [0.1])


@pytest.mark.parametrize(
    ("draw", "area", "cells"),
    [
        (faces_of_a_can, 6 * pi, 300),
        (lambda model: model.occ.addCone(0, 0, 0, 0, 0, 2, 1, 0), pi * (1 + 5**0.5), 1200),
        (rounded_cube, 6 + 0.6 * pi + 0.04 * pi, 1000),
    ],
    ids=["loose faces", "tip", "fillets"],
)
def test_awkward_cad_bodies_get_few_cells(tmp_path, draw, area, cells):
    domain = domain_of(in_space(*bodies(cad_file(tmp_path / "part.step", draw))), tol=1e-4)
    assert len(domain.coarse.cells) < cells
    assert measures(domain)[1] == approx({1: area}, 1e-4)


def test_an_open_cad_surface_gets_its_place(tmp_path):
    def cup(model):
        faces_of_a_can(model)
        model.occ.remove([(2, 2)])

    with pytest.raises(InputError, match=r"open near \(.*, 2\).*thickness"):
        read_solid(cad_file(tmp_path / "cup.step", cup))
