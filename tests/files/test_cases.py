"""Case files, and the other kinds of INPUT."""

import json

import pytest
from solid_files import CUBE, binary_stl, hull

import scatres
from scatres import Disk, Ellipse, Kite, LShape, Obstacle, Polygon, Problem, Spline, Square
from scatres.files.read.case import build_case
from scatres.files.read.inputs import describe

TRIANGLE = [(0, 0), (1, 0), (0, 1)]
DISK = '[[obstacle]]\nshape = "disk"\n'
CASE = """
region = [0, 3, -1, 0]  # größer
tol = 1e-8
mesh_size = 0.5
polarization = "TE"

[[obstacle]]
shape = "ellipse"
a = 2
b = 1
angle = 30
index = "2 + 0.1i"

[[obstacle]]
shape = "outline"
file = 'parts\\tip.csv'
scale = 0.1
admittance = [0.3, -0.1]
"""


@pytest.fixture
def write(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "tip.csv").write_text("0,0\n1,0\n0,1\n")

    def path_of(text, encoding="utf-8"):
        (tmp_path / "case.toml").write_text(text, encoding, newline="\r\n")
        return tmp_path / "case.toml"

    return path_of


@pytest.mark.parametrize(
    ("name", "shape"), [("disk", Disk()), ("square", Square()), ("lshape", LShape()), ("kite", Kite())]
)
def test_built_in_names(name, shape):
    case = scatres.read_case(name, boundary="soft")
    assert (case.problem, case.options) == (Problem([Obstacle(shape, boundary="soft")]), {})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_case_gives_its_problem_and_options(write, encoding):
    case = scatres.read_case(write(CASE, encoding))
    outer = Obstacle(Ellipse(2, 1, angle=30), index=2 + 0.1j)
    inner = Obstacle(Polygon(TRIANGLE, scale=0.1), admittance=0.3 - 0.1j)
    assert case.problem == Problem([outer, inner], "TE")
    assert case.options == {"region": (0, 3, -1, 0), "tol": 1e-8, "mesh_size": 0.5}


def test_boundary_and_smooth_override_the_file(write):
    outer, inner = scatres.read_case(write(CASE), boundary="soft", smooth=True).problem.obstacles
    assert outer.boundary is None
    assert inner == Obstacle(Spline(TRIANGLE, scale=0.1), boundary="soft")


def test_keywords_override_the_problem_of_the_file(write):
    assert scatres.read_case(write(CASE), polarization="TM").problem.polarization == "TM"
    assert scatres.read_case(write(CASE), polarization=None).problem.polarization == "TE"
    with pytest.raises(scatres.InputError, match="did you mean 'polarization'"):
        scatres.read_case("disk", polarisation="TM")


def test_units_and_bands_come_from_the_file_or_from_keywords(write):
    path = write('unit = "mm"\nwave_speed = 1500\nband = ["1 kHz", "2 kHz"]\nmin_q = 5\n' + DISK)
    case = scatres.read_case(path, unit="cm", space="axisymmetric")
    assert case.problem == Problem([Obstacle(Disk())], unit="cm", wave_speed=1500, space="axisymmetric")
    assert case.options == {"band": ("1 kHz", "2 kHz"), "min_q": 5}


def test_a_permittivity_is_a_number_a_model_or_a_file_beside_the_case(write, tmp_path):
    def permittivity(text):
        path = write(f'polarization = "tm"\nunit = "um"\n{DISK}permittivity = {text}')
        return scatres.read_case(path).problem.obstacles[0].permittivity

    assert permittivity("[12, 0.5]") == permittivity('"12+0.5j"') == 12 + 0.5j
    assert permittivity("{ drude = [{ plasma = 3 }] }").drude[0].plasma == 3
    glass = tmp_path / "parts" / "glass.csv"
    glass.write_text("wl,n,k\n" + "".join(f"{w / 10},{1.5 + 0.5 / w**2},0\n" for w in range(5, 15)))
    assert permittivity('{ file = "parts/glass.csv" }') == scatres.read_permittivity(glass)


def test_a_solid_implies_three_dimensions(write, tmp_path):
    binary_stl(stl := tmp_path / "parts" / "cube.stl", hull(CUBE))
    problem = scatres.read_case(stl, boundary="soft").problem
    assert (problem.space, problem.obstacles[0].boundary) == ("3d", "soft")
    assert "1 solid; x from -0.5 to 0.5" in problem.notes[0]
    text = '[[obstacle]]\nshape = "solid"\nfile = "parts/cube.stl"\ncenter = [0, 0, 3]\ndensity = 2\n'
    problem = scatres.read_case(write(text + '[[obstacle]]\nshape = "sphere"')).problem
    cube, ball = problem.obstacles
    assert (problem.space, cube.shape.center, cube.density, ball.shape.radius) == ("3d", (0, 0, 3), 2, 1)


def test_a_description_is_plain_data_that_needs_no_file(write, tmp_path):
    path = write(CASE)
    expected, stored = scatres.read_case(path), json.dumps(describe(path))
    (tmp_path / "parts" / "tip.csv").unlink()
    assert build_case(json.loads(stored)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"\[\[obstacle\]\]"),
        ('[obstacle]\nshape = "disk"', "double brackets"),
        ("tol = 1e-8\ndegree = two\n", "not valid TOML.*line 2"),
        ('polarisation = "TM"\n' + DISK, "did you mean 'polarization'"),
        ("mesh-size = 1\n" + DISK, "did you mean 'mesh_size'"),
        (DISK + DISK + "centre = [3, 0]", "obstacle 2: .*did you mean 'center'"),
        ('[[obstacle]]\nShape = "disk"', "did you mean 'shape'"),
        ('[[obstacle]]\nshape = "disc"', "did you mean 'disk'"),
        ("[[obstacle]]\nradius = 1", "has no shape"),
        (DISK + 'boundary = "sofft"', "did you mean 'soft'"),
        (DISK + "tol = 1e-3", "move it above"),
        ('boundary = "soft"\n' + DISK, "move it below"),
        ('[[obstacle]]\nshape = "square"\nradius = 2', "radius belongs to the shape disk"),
        ('[[obstacle]]\nshape = "ellipse"\na = 2', "add b"),
        ('[[obstacle]]\nshape = "outline"\nfile = "gone.dat"', r"obstacle 1: .*gone\.dat: cannot be read"),
        ('[[obstacle]]\nshape = "outline"\nfile = "parts/tip.csv"\nsmooth = "no"', "true or false"),
        (DISK + "radius = nan", "radius must be a finite number"),
        (DISK + "density = \"__import__('os').getpid()\"", "formulas need the Python API"),
        ('[[obstacle]]\nshape = "arc"\nradius = 1\nstart = 0', "add stop"),
        ('[[obstacle]]\nshape = "outline"\nfile = "parts/tip.csv"\nlayer = "a"', "only a .dxf or .svg"),
        ('[[obstacle]]\nshape = "outline"\nfile = "part.msh"', 'as mesh = "part.msh"'),
        ('[[obstacle]]\nshape = "outline"\nfile = "part.stl"', 'write shape = "solid"'),
        ('[[obstacle]]\nshape = "solid"', "needs either a file"),
        ('notes = ["a"]\n' + DISK, "unknown key 'notes'"),
        ("region = [0, 4, 0, -4]\n" + DISK, "is empty"),
        ("region = 4\n" + DISK, "four numbers"),
        ("tol = 0\n" + DISK, "tol must be positive"),
    ],
)
def test_faults_are_named_with_their_file(write, text, message):
    with pytest.raises(scatres.InputError, match=rf"case\.toml: .*{message}"):
        scatres.read_case(write(text))


@pytest.mark.parametrize(
    ("source", "flags", "message"),
    [
        ("sqare", {}, "did you mean 'square'"),
        ("shape.abc", {}, r"\.csv"),
        ("shape.xlsx", {}, "spreadsheet.*CSV"),
        ("wing.edp", {}, "FreeFEM script.*savemesh"),
        ("part.DWG", {}, "AutoCAD.*DXF"),
        ("part.vtk", {}, "VTK mesh.*gmsh in.vtk -0"),
        ("gone.csv", {}, "cannot be read"),
        ("disk", {"smooth": True}, "no outline, polygon or polyline"),
    ],
)
def test_unusable_inputs(source, flags, message):
    with pytest.raises(scatres.InputError, match=message):
        scatres.read_case(source, **flags)
