"""DXF and SVG drawings give their exact curves, chained into outlines, holes and screens."""

import json
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import BSpline

import scatres
from scatres import Disk, InputError, Obstacle, Problem
from scatres.files.read.case import build_case, build_shape
from scatres.files.read.inputs import describe
from scatres.files.saved.problem import describe_problem
from scatres.problem.geometry.bezier import Bezier

NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)
INKSCAPE = 'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'


def area(shape):
    """By Green's theorem along the arcs, to rounding."""
    total = 0
    for arc in shape.arcs():
        z = arc.at((NODES + 1) / 2)
        slope = np.polynomial.Legendre.fit(NODES, z, len(NODES) - 1, domain=[-1, 1]).deriv()(NODES)
        total += WEIGHTS @ (z.conj() * slope).imag / 2
    return abs(total)


def bounds(shape):
    return pytest.approx([*shape.outline().min(axis=0), *shape.outline().max(axis=0)], abs=1e-5)


def shapes_in(path):
    return [build_shape(table) for table in describe(path)["obstacle"]]


def notes_of(path):
    return "\n".join(describe(path)["notes"])


@pytest.fixture
def dxf(tmp_path):
    class Drafting:
        document = ezdxf.new(setup=["linetypes"], units=4)
        space = document.modelspace()

        def lines(self, *points, **attributes):
            for start, end in pairwise(points):
                self.space.add_line(start, end, dxfattribs=attributes)

        def saved(self, **options):
            self.document.saveas(tmp_path / "part.dxf", **options)
            return tmp_path / "part.dxf"

    return Drafting()


@pytest.fixture
def svg(tmp_path):
    def saved(body, page='width="200mm" height="100mm" viewBox="-10 -10 100 50"'):
        spaces = f'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" {INKSCAPE}'
        (tmp_path / "part.svg").write_text(f"<svg {spaces} {page}>{body}</svg>")
        return tmp_path / "part.svg"

    return saved


def case(drawing, *tables):
    path = drawing.with_name("case.toml")
    obstacles = (f'[[obstacle]]\nshape = "outline"\nfile = "{drawing.name}"\n{table}\n' for table in tables)
    path.write_text('polarization = "TM"\n' + "".join(obstacles))
    return path


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_loose_lines_and_arcs_are_chained_in_any_order_and_direction(dxf, form):
    dxf.lines((0, 1), (3, 1))
    dxf.space.add_arc((0, 0), 1, 90, 270)
    dxf.lines((0, -1), (3, -1), (0, -1), layer="twice")
    # A mirrored arc has its own x-axis reversed.
    dxf.space.add_arc((-3, 0), 1, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    (stadium,) = shapes_in(dxf.saved(fmt=form))
    assert area(stadium) == pytest.approx(6 + np.pi, rel=1e-12)
    assert bounds(stadium) == [-1, -1, 4, 1]


@pytest.mark.parametrize("bulge", [1e-9, 0.2, 1, 3, -0.1])
@pytest.mark.parametrize("add", ["add_lwpolyline", "add_polyline2d"])
def test_a_bulge_is_a_circular_arc(dxf, add, bulge):
    getattr(dxf.space, add)([(0, 0, bulge), (2, 0, 0), (1, 1, 0)], format="xyb", close=True)
    sweep = 4 * np.arctan(bulge)
    segment = (sweep - np.sin(sweep)) / (2 * np.sin(sweep / 2) ** 2) if abs(bulge) > 1e-6 else sweep / 3
    assert area(*shapes_in(dxf.saved())) == pytest.approx(1 + segment, rel=1e-12)


def test_an_elliptic_arc(dxf):
    dxf.space.add_ellipse((1, 1), (0, 2), 0.5, 0, np.pi)
    dxf.lines((1, 3), (1, -1))
    (half,) = shapes_in(dxf.saved())
    assert area(half) == pytest.approx(np.pi, rel=1e-12)
    assert bounds(half) == [0, -1, 1, 3]


@pytest.mark.parametrize(
    "knots", [[0, 0, 0, 0, 1, 1, 3, 4, 4, 4, 4], list(range(2, 13))], ids=["clamped", "not"]
)
def test_a_rational_spline_is_followed_to_rounding(dxf, knots):
    controls, weights = [(0, 0), (1, 2), (2, -1), (3, 3), (5, 0), (6, 2), (8, 1)], [1, 2, 0.5, 1, 3, 1, 1]
    dxf.space.add_rational_spline(controls, weights, knots=knots)
    (screen,) = shapes_in(dxf.saved())
    spline = BSpline(controls, 4, knots, weights)
    spans = np.unique(spline.knots()[3:-3])
    expected = [complex(*spline.point(t).vec2) for t in spans[:-1] + 0.3 * np.diff(spans)]
    np.testing.assert_allclose([arc.at(np.array(0.3)) for arc in screen.arcs()], expected, rtol=1e-13)
    assert not screen.closed


def test_a_closed_spline_passes_smoothly_through_its_fit_points(dxf):
    points = np.exp(2j * np.pi * np.arange(24) / 24)
    dxf.space.add_spline([(z.real, z.imag) for z in points]).closed = True
    (shape,) = shapes_in(dxf.saved())
    assert np.abs(np.hypot(*shape.outline().T) - 1).max() < 2e-5


def test_blocks_are_placed_as_ezdxf_explodes_them(dxf):
    dxf.document.blocks.new("rod", base_point=(1, 0)).add_circle((2, 0), 0.5)
    dxf.document.blocks.new("pair").add_blockref("rod", (0, 1), {"xscale": -2, "rotation": 90})
    grid = dxf.space.add_blockref("pair", (10, 0), {"rotation": 30, "layer": "rods"})
    grid.grid((2, 2), (5, 5))
    found = shapes_in(case(dxf.saved(), 'layer = "RODS"'))
    ellipses = [
        e for copy in grid.multi_insert() for rod in copy.virtual_entities() for e in rod.virtual_entities()
    ]
    assert len(found) == len(ellipses) == 4
    for shape, ellipse in zip(found, ellipses, strict=True):
        assert area(shape) == pytest.approx(np.pi / 2, rel=1e-12)
        exploded = shapely.Polygon([point.vec2 for point in ellipse.flattening(1e-5)])
        assert shapely.Polygon(shape.outline()).symmetric_difference(exploded).area < 1e-3


def test_a_drawing_in_another_plane_is_laid_flat(dxf):
    dxf.space.add_circle((0, 0), 2, dxfattribs={"extrusion": (0, 1, 1)})
    assert area(*shapes_in(dxf.saved())) == pytest.approx(4 * np.pi, rel=1e-12)


def test_what_is_ignored_is_named(dxf):
    dxf.document.layers.add("old").off()
    dxf.space.add_circle((0, 0), 1)
    dxf.space.add_circle((0, 0), 2, dxfattribs={"layer": "old"})
    dxf.lines((-2, 0), (2, 0), linetype="CENTER")
    dxf.space.add_text("R1")
    dxf.space.add_hatch()
    assert len(shapes_in(dxf.saved())) == 1
    for words in (
        "1 TEXT",
        "1 HATCH",
        "1 CIRCLE on the hidden layer 'old'",
        "line type CENTER",
        "millimeters",
    ):
        assert words in notes_of(dxf.saved())
    assert area(*shapes_in(case(dxf.saved(), 'layer = "old"'))) == pytest.approx(4 * np.pi)


def test_a_gap_is_joined_if_it_is_rounding_and_else_named(dxf):
    dxf.lines((0, 1e-6), (1, 0), (1, 1), (0, 1), (0, 0))
    assert shapes_in(dxf.saved())[0].closed
    assert "across up to 1e-06" in notes_of(dxf.saved())
    dxf.space[0].dxf.start = (0.003, 0)
    with pytest.raises(
        InputError, match=r"gap of 0.003 between the ends \(0.003, 0\) and \(0, 0\).*join = 0.0032"
    ):
        describe(dxf.saved())
    assert shapes_in(case(dxf.saved(), "join = 0.0032"))[0].closed
    assert not shapes_in(case(dxf.saved(), "join = 0"))[0].closed
    with pytest.raises(InputError, match=r"line from .* is open, and so cannot hold a medium"):
        describe(case(dxf.saved(), "join = 0\nindex = 2"))


def test_the_advised_join_closes_every_gap(dxf):
    # The widest gap is small only beside the chain that the narrower ones make.
    for line in [((0, 0), (9.9, 0)), ((10, 0), (19.85, 0)), ((20, 0), (10, 8)), ((10, 8), (0, 0.3))]:
        dxf.lines(*line)
    with pytest.raises(InputError, match=r"gap of 0.3 .*join = 0.32 "):
        describe(dxf.saved())
    assert [shape.closed for shape in shapes_in(case(dxf.saved(), "join = 0.32"))] == [True]


def test_a_line_takes_the_line_type_of_its_block(dxf):
    dxf.document.layers.add("axes", linetype="CENTER")
    dxf.document.blocks.new("mark").add_line((0, 0), (1, 0), {"linetype": "BYBLOCK"})
    dxf.document.blocks.new("marks").add_blockref("mark", (0, 0), {"linetype": "ByBlock"})
    for y, attributes in enumerate([{"linetype": "CENTER"}, {"layer": "axes"}, {}]):
        dxf.space.add_blockref("marks", (0, y), attributes)
    assert [shape.points for shape in shapes_in(dxf.saved())] == [((0, 2), (1, 2))]


@pytest.mark.parametrize("header", ["", "9 $ACADVER 1 AC1006", "9 $ACADVER 1 AC1015", "9 $INSUNITS 70 4"])
@pytest.mark.parametrize("marks", ["8 wire", "100 AcDbEntity 8 wire 100 AcDbPolyline"])
def test_a_light_polyline_stays_closed_in_a_bare_file(tmp_path, header, marks):
    words = f"0 SECTION 2 HEADER {header} 0 ENDSEC " * bool(header) + (
        f"0 SECTION 2 ENTITIES 0 LWPOLYLINE {marks} 90 3 70 1 10 0 20 0 10 3 20 0 10 0 20 2 0 ENDSEC 0 EOF"
    )
    (tmp_path / "chip.dxf").write_text("\n".join(words.split()))
    (shape,) = shapes_in(case(tmp_path / "chip.dxf", 'layer = "wire"'))
    assert (shape.closed, area(shape)) == (True, pytest.approx(3))


@pytest.mark.parametrize("angle", [0, 31])
def test_a_cut_that_leads_to_a_hole_is_no_side(dxf, angle):
    outer, hole = [(0, 2), (0, 0), (5, 0), (5, 3), (0, 3), (0, 2)], [(4, 2), (4, 1), (2, 1), (2, 2)]
    polyline = dxf.document.blocks.new("cell").add_polyline2d(outer + hole, close=True)
    dxf.space.add_blockref("cell", (7, 0), {"rotation": angle})
    assert [area(shape) for shape in shapes_in(dxf.saved())] == pytest.approx([15, 2])
    assert "1 outline, 1 hole" in notes_of(dxf.saved())
    # A fin of no width is no such cut.
    polyline.append_vertices([(0, 2), (-1, 2)])
    with pytest.raises(InputError, match="touches itself"):
        describe(dxf.saved())


def test_a_polyline_is_smoothed_between_its_corners(dxf):
    arc = np.exp(1j * np.linspace(0, 2, 21))
    points = [[2.0, 0.0], *np.column_stack([arc.real, arc.imag]).tolist()]
    dxf.space.add_lwpolyline(points)
    problem = scatres.read_case(dxf.saved(), smooth=True).problem
    assert scatres.read_case(case(dxf.saved(), "smooth = true")).problem.obstacles == problem.obstacles
    table = {"shape": "polyline", "points": points, "smooth": True}
    assert build_case({"obstacle": [table]}).problem == problem
    assert build_case(json.loads(json.dumps(describe_problem(problem)))).problem == problem
    fin, *curved = problem.obstacles[0].shape.arcs()
    assert fin.straight and not problem.obstacles[0].shape.closed
    assert [abs(piece.at(np.array(0.5))) for piece in curved] == pytest.approx([1] * 20, abs=5e-6)


def test_a_fin_is_a_screen_on_its_body(dxf):
    dxf.lines((0, 0), (1, 0), (1, 1), (0, 0), (-1, 0), (-2, 1))
    body, fin = shapes_in(dxf.saved())
    assert (body.closed, area(body)) == (True, pytest.approx(0.5))
    assert sorted(fin.points) == [(-2, 1), (-1, 0), (0, 0)]
    assert "a screen of no thickness" in notes_of(dxf.saved())


def test_outlines_share_a_side_only_across_layers(dxf):
    dxf.lines((0, 0), (1, 0), (0, 1), (0, 0))
    dxf.lines((1, 0), (1, 1), (0, 1), (1, 0), layer="other")
    assert [area(shape) for shape in shapes_in(dxf.saved())] == pytest.approx([0.5, 0.5])
    for line in dxf.space:
        line.dxf.layer = "0"
    with pytest.raises(InputError, match="three or more lines meet at"):
        describe(dxf.saved())


def test_layers_get_their_materials_and_a_ring_keeps_its_core(dxf):
    for radius, layer in ((0.3, "core"), (0.6, "shell"), (1, "shell")):
        dxf.space.add_circle((0, 0), radius, dxfattribs={"layer": layer})
    problem = scatres.read_case(
        case(dxf.saved(), 'layer = "core"\nindex = 3', 'layer = "shell"\nindex = 2')
    ).problem
    assert [o.shape.outline().max() for o in problem.obstacles] == pytest.approx([1, 0.6, 0.3])
    assert [(o.index, o.density) for o in problem.obstacles] == [(2, None), (None, 1), (3, None)]
    assert build_case(json.loads(json.dumps(describe_problem(problem)))).problem == problem
    with pytest.raises(InputError, match=r"did you mean 'core'.* 'core' and 'shell'"):
        describe(case(dxf.saved(), 'layer = "cor"'))


def test_a_core_that_fills_a_hole_takes_its_place(dxf):
    for radius, layer in ((0.5, "core"), (0.5, "shell"), (1, "shell")):
        dxf.space.add_circle((0, 0), radius, dxfattribs={"layer": layer})
    path = case(dxf.saved(), 'layer = "core"\nindex = 3', 'layer = "shell"\nindex = 2')
    assert [o.index for o in scatres.read_case(path).problem.obstacles] == [2, 3]
    assert "1 became 2; 2 became 1" in notes_of(path)


def test_a_hole_shows_what_lies_under_it(dxf):
    for radius, layer in ((2, "slab"), (0.5, "ring"), (1, "ring")):
        dxf.space.add_circle((0, 0), radius, dxfattribs={"layer": layer})
    path = case(dxf.saved(), 'layer = "slab"\nindex = 1.5', 'layer = "ring"\nindex = 3')
    assert [o.index for o in scatres.read_case(path).problem.obstacles] == [1.5, 3, 1.5]
    path = case(dxf.saved(), 'layer = "slab"\nindex = 1.5\ncenter = [2, 0]', 'layer = "ring"\nindex = 3')
    assert "a hole in the case's obstacle 2 also cuts into its obstacle 1" in notes_of(path)


def test_a_drawn_ring_has_the_resonances_of_two_disks(svg):
    ring = svg('<path d="M1 0A1 1 0 0 0-1 0A1 1 0 0 0 1 0zM.5 0a.5.5 0 1 1-.5-.5a.5.5 0 0 1 .5.5z"/>')
    disks = Problem([Obstacle(Disk(), index=2), Obstacle(Disk(0.5), index=1)], "TM")
    drawn = scatres.read_case(case(ring, "index = 2")).problem
    found, expected = (scatres.solve(problem, (1, 2.2, -0.5, 0), tol=1e-6) for problem in (drawn, disks))
    assert len(expected) > 1
    assert [r.k for r in found] == pytest.approx([r.k for r in expected], rel=2e-6)
    assert any("1 outline, 1 hole" in note for note in found.notes)


def test_a_damaged_dxf_is_refused(dxf):
    dxf.space.add_circle((0, 0), 1)
    path = dxf.saved()
    text = path.read_text()
    for edited, encoding in ((text, "utf-16"), (text.replace("\n", "  \n"), "utf-8")):
        path.write_text(edited, encoding)
        assert len(shapes_in(path)) == 1
    for damaged in (text[: text.index("CIRCLE")], "", "0 0\n1 0\n0 1\n"):
        path.write_text(damaged)
        with pytest.raises(InputError, match="cut off or damaged"):
            describe(path)


@pytest.mark.parametrize(
    ("body", "size", "box"),
    [
        ('<rect x="1" y="2" width="4" height="3"/>', 12, [1, -5, 5, -2]),
        ('<rect width="4" height="2" rx="1" ry=".5"/>', 6 + np.pi / 2, [0, -2, 4, 0]),
        ('<rect width="4" height="2" rx="9"/>', 2 * np.pi, [0, -2, 4, 0]),
        ('<circle r="25.4mm"/>', np.pi * 96**2, [-96, -96, 96, 96]),
        (
            '<g transform="scale(2,1)"><ellipse rx="1" ry="3" transform="rotate(90)"/></g>',
            6 * np.pi,
            [-6, -1, 6, 1],
        ),
        ('<circle r="1" transform="skewX(45)"/>', np.pi, [-(2**0.5), -1, 2**0.5, 1]),
        ('<polygon points="0,0 2,0 0-1"/>', 1, [0, 0, 2, 1]),
        ('<path d="M0 0h2Q1 2 0 0z"/>', 4 / 3, [0, -1, 2, 0]),
        ('<path d="m0 0c0 4 1 4 1 0"/>', 2.4, [0, -3, 1, 0]),
        ('<path d="M0 0A2 1 90 0 1 0 4z" transform="matrix(-1 0 0 1 0 0)"/>', np.pi, [-1, -4, 0, 0]),
        ('<path d="M0 0H1A1 1 0 1 0 0 1z"/>', 0.75 * np.pi, [-1, -1, 1, 1]),
        ('<path d="M0 0A.1 .1 0 0 0 2 0z"/>', np.pi / 2, [0, -1, 2, 0]),
        ('<g fill="none" stroke="red"><line x2="2"/><polyline points="0 0 1 1 2 0"/></g>', 1, [0, -1, 2, 0]),
        (
            '<defs><circle id="a" r="1"/></defs><use xlink:href="#a" x="2" transform="scale(2)"/>',
            4 * np.pi,
            [2, -2, 6, 2],
        ),
        (
            '<symbol id="a" viewBox="0 0 1 1"><rect width="1" height="1"/></symbol>'
            '<use href="#a" x="1" width="3" height="3"/>',
            9,
            [1, -3, 4, 0],
        ),
        (
            '<svg x="5" width="2" height="2" viewBox="0 0 1 1"><rect width="1" height="1"/></svg>',
            4,
            [5, -2, 7, 0],
        ),
        (
            '<rect x="-10" y="-10" width="100" height="50" fill="white"/><circle r="1"/><text>a</text>'
            '<circle class="aid" r="2"/><circle r="3" fill="none"/><marker><circle r="4"/></marker>'
            '<g style="display:none"><circle r="5"/></g><style>.aid {display: none}</style>',
            np.pi,
            [-1, -1, 1, 1],
        ),
    ],
)
def test_svg_shapes_are_exact_and_the_right_way_up(svg, body, size, box):
    (shape,) = shapes_in(svg(body))
    assert area(shape) == pytest.approx(size, rel=1e-12)
    assert bounds(shape) == box


def test_svg_layers_and_ids_are_picked(svg):
    path = svg(
        '<g inkscape:groupmode="layer" inkscape:label="rods" id="layer1">'
        '<circle id="left" r="1"/><g id="right"><circle cx="5" r="2"/></g></g><circle cy="9" r="3"/>'
    )
    for pick, radii in (
        ('layer = "rods"', [1, 2]),
        ('id = "right"', [2]),
        ('id = ["left", "right"]', [1, 2]),
    ):
        assert [area(shape) for shape in shapes_in(case(path, pick))] == pytest.approx(
            np.pi * np.square(radii)
        )
    assert "its unit as 2 mm" in notes_of(path)
    with pytest.raises(InputError, match="Write id = 'left'"):
        describe(case(path, 'layer = "left"'))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("<text>a</text>", "only 1 text"),
        ('<path id="a" d="M0 0L1 0 1 1 ? 0 1z"/>', "<path> 'a' has d="),
        ('<path d="M0 0L1 0 1 1 0z"/>', "has d="),
        ('<polygon points="0 0 1 0 1 1 0"/>', "has points="),
        ('<circle r="1" transform="rotat(3)"/>', "has transform="),
        ('<circle r="1,5"/>', "has r="),
        ("<circle/>", "has no r"),
        ('<use href="other.svg#a"/>', "not in the file"),
        ('<g id="a"><use href="#a"/></g>', "refers to itself"),
        ('<path d="M0 0L1 1H0L1 0z"/>', "crosses or touches itself"),
        ("<g>", "cut off or damaged"),
    ],
)
def test_a_faulty_svg_is_refused(svg, body, message):
    with pytest.raises(InputError, match=message):
        describe(svg(body))


@pytest.mark.parametrize(
    ("pieces", "message"),
    [
        ([], "list of curves"),
        ([[(0, 0)]], "two or more rows"),
        ([[(0, 0), (1, 1, 0), (2, 0)]], "weight"),
        ([[(0, 0), (1, 0)], [(1, 0.5), (0, 1)]], "begins 0.5 away"),
    ],
)
def test_faulty_pieces_are_refused(pieces, message):
    with pytest.raises(InputError, match=message):
        Bezier(pieces)
