"""An SVG file is read as a browser shows it."""

import numpy as np
import pytest
import shapely

from scatres import InputError
from scatres.files.read.bodies import figure_of
from scatres.files.read.inputs import describe

BAR = 'x="10" y="20" width="40" height="10"'
SQUARE, INNER = "M0 0h8v8h-8z", "M2 2h4v4h-4z"


@pytest.fixture
def read(tmp_path):
    def described(body, page='viewBox="0 0 200 100"'):
        (tmp_path / "part.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {page}>{body}</svg>')
        return describe(tmp_path / "part.svg")

    return described


def solid(description):
    """What the obstacles fill, with y down as in the file."""
    area = shapely.Polygon()
    for table in description["obstacle"]:
        area = area - figure_of(table) if "density" in table else area | figure_of(table)
    return shapely.transform(area, lambda xy: xy * [1, -1])


@pytest.mark.parametrize(
    ("body", "box"),
    [
        ('<rect x="5%" y="20%" width="20%" height="10%"/>', (10, 20, 50, 30)),
        ('<circle cx="50%" cy="50%" r="10%"/>', np.add((100, 50) * 2, 250**0.5 * np.repeat([-1, 1], 2))),
        ('<ellipse cx="5" cy="5" r="3"/>', (2, 2, 8, 8)),
        ('<ellipse cx="5" cy="5" ry="2" rx="auto"/>', (3, 3, 7, 7)),
        ('<svg x="30" y="5" width="40"><rect width="50%" height="9"/></svg>', (30, 5, 50, 14)),
        (
            '<svg width="40" height="10" viewBox="1 1 2 2" preserveAspectRatio="xMaxYMin">'
            '<rect x="1" y="1" width="2" height="2"/></svg>',
            (30, 0, 40, 10),
        ),
        (
            '<symbol id="a" viewBox="0 0 1 1"><rect width="1" height="1"/></symbol><use href="#a"/>',
            (50, 0, 150, 100),
        ),
        (f'<rect {BAR} transform="rotate(90)" transform-origin="10 20"/>', (0, 20, 10, 60)),
        (f'<rect {BAR} transform="scale(-1)" transform-origin="center"/>', (150, 70, 190, 80)),
        (
            f'<rect {BAR} style="transform: translateY(10%) scaleX(2)" transform="scale(9)"/>',
            (20, 30, 100, 40),
        ),
        (
            '<path d="M0 0Q4 8 8 0z" style="transform: rotate(.5turn); transform-box: fill-box;'
            ' transform-origin: bottom right"/>',
            (8, 4, 16, 8),
        ),
        (f"<style>rect {{width: 5px}} #a {{y: 0}}</style><rect id='a' {BAR}/>", (10, 0, 15, 10)),
        (
            f"<rect {BAR}/><flowRoot><flowRegion><rect width='9' height='9'/></flowRegion></flowRoot>",
            (10, 20, 50, 30),
        ),
        (
            f'<switch><g requiredExtensions="x"><circle r="1"/></g><rect {BAR}/><circle r="2"/></switch>',
            (10, 20, 50, 30),
        ),
        (f'<rect {BAR}/><g opacity="0"><circle r="1" opacity="1"/></g><line x2="9"/>', (10, 20, 50, 30)),
        (
            f'<rect {BAR}/><circle r="1" fill="rgba(0,0,0,0)"/><pattern><circle r="2"/></pattern>',
            (10, 20, 50, 30),
        ),
        (f'<g visibility="hidden"><circle r="1"/><rect {BAR} visibility="visible"/></g>', (10, 20, 50, 30)),
        ('<path d="M1 1q1-1 2 0t2 0v2c0 0 0 2-2 2s-2-2-2-2z"/>', (1, 0.5, 5, 5)),
        ('<rect width="100" height=".001"/>', (0, 0, 100, 0.001)),
        ('<path d="M1 2a1 1 0 012 0z"/>', (1, 1, 3, 2)),
    ],
)
def test_a_shape_lies_where_a_browser_puts_it(read, body, box):
    assert solid(read(body)).bounds == pytest.approx(tuple(box), abs=1e-9)


@pytest.mark.parametrize(
    ("rules", "own", "is_filled"),
    [
        (".a .b {fill: none}", "", False),
        (".c .b {fill: none}", "", True),
        ("svg > path {fill: none}", "", True),
        ("g path {fill: none} path {fill: red}", 'fill="red"', False),
        (".b {fill: none}", 'style="fill: red"', True),
        (".b {fill: NONE !important}", 'style="fill: red"', False),
        ("@media print {path {fill: none}}", "", True),
        ("@media screen {path:first-child {/* a wall */ fill: none}}", "", False),
        (":root {--wall: none} path {fill: var(--wall, red)}", "", False),
        ("g {fill: none}", 'fill="inherit"', False),
    ],
)
def test_styles_cascade(read, rules, own, is_filled):
    body = f'<g class="a" stroke="blue"><path class="b" d="M1 1v8h8v-8" {own}/></g><style>{rules}</style>'
    assert [table["shape"] for table in read(body)["obstacle"]] == ["polygon" if is_filled else "polyline"]


@pytest.mark.parametrize(
    ("page", "words", "height"),
    [
        ('width="100mm" height="50mm"', "unit as 0.5 mm", 10),
        ('width="100mm" height="50mm" preserveAspectRatio="xMinYMin slice"', "unit as 1 mm", 10),
        (
            'width="10cm" height="50mm" preserveAspectRatio="none"',
            "0.1 cm along x, and y is multiplied by 0.5",
            5,
        ),
        ('height="2in"', "unit as 0.02 in", 10),
        ('width="100%"', "no unit", 10),
    ],
)
def test_the_unit_follows_both_sides_of_the_page(read, page, words, height):
    description = read(f"<rect {BAR}/>", f'viewBox="0 0 100 100" {page}')
    assert words in description["notes"][1]
    assert solid(description).area == pytest.approx(40 * height)


@pytest.mark.parametrize(
    ("body", "area", "obstacles"),
    [
        (f'<rect width="100%" height="100%" fill="white"/><path d="{SQUARE}"/>', 64, 1),
        (f'<rect width="9" height="9" fill="#FFF"/><path d="{SQUARE}" fill="none" stroke="red"/>', 64, 1),
        (f'<path d="{SQUARE}" fill="white"/>', 64, 1),
        (f'<path d="{SQUARE}"/><rect x="3" y="4" width="1" height="9" fill="white"/>', 60, 2),
        (f'<rect x="3" y="4" width="1" height="9" fill="white"/><path d="{SQUARE}"/>', 64, 1),
        (f'<path d="{SQUARE}"/><path d="M1 0h8v8h-8z"/><path d="{INNER}" fill="white"/>', 56, 3),
        (f'<path d="{SQUARE}{INNER}"/>', 64, 1),
        (f'<path d="{SQUARE}{INNER}" fill-rule="evenodd"/>', 48, 2),
        (f'<path d="{SQUARE}"/><path d="{INNER}" fill="#000"/>', 64, 1),
        (f'<path d="{SQUARE}"/><path d="{INNER}" fill="red"/>', 48, 2),
        (f'<path d="{SQUARE}{INNER}" stroke="red"/>', 48, 2),
        (f'<path d="{SQUARE}M2 2v4h4v-4z"/><path d="{SQUARE}{INNER}" fill="none" stroke="red"/>', 48, 2),
        (f'<rect y="3" width="9" height="1"/><path d="{SQUARE}M2 2v4h4v-4z"/>', 53, 3),
    ],
)
def test_paint_tells_bodies_from_holes(read, body, area, obstacles):
    description = read(body)
    assert (solid(description).area, len(description["obstacle"])) == (pytest.approx(area), obstacles)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (f'<rect {BAR} transform="scale(5)"/>', "beyond its page"),
        (f'<svg width="20"><rect {BAR}/></svg>', "edge of an inner <svg>"),
        (f'<rect {BAR} style="clip-path: url(#a)"/>', "clipping paths"),
        (f'<rect width="100%" height="100%" fill="grey"/><rect {BAR}/>', "fills the page"),
        (f"<style>@import 'more.css';</style><rect {BAR}/>", "@import"),
    ],
)
def test_a_note_says_where_a_browser_shows_something_else(read, body, words):
    assert words in "".join(read(body)["notes"])
    assert words not in "".join(read(f"<rect {BAR}/>")["notes"])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('<circle r="2em"/>', "<circle> has r='2em', in a unit of no fixed size"),
        ('<circle r="50%"/>', "page that has no size"),
        ('<circle r="-1"/>', "must not be negative"),
        ('<circle r="1e999"/>', "far too large"),
        ('<g id="a" style="rotate: 9deg"><circle r="1"/></g>', "<g> 'a' has the property rotate"),
        (f'<path d="{SQUARE}m4 4h8v8h-8z" fill-rule="evenodd"/>', "cut parts out of each other"),
        (f'<path d="{INNER}"/><path d="{SQUARE}" fill="white"/>', "white shapes cover all others"),
    ],
)
def test_what_cannot_be_followed_is_refused(read, body, words):
    with pytest.raises(InputError, match=words):
        read(body, "")
