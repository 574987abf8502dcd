"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys
from math import cos, pi, sin
from pathlib import Path

import pytest

import scatres

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEARDROP = [(cos(t / 2) ** 2, 0.1 * sin(t) * sin(t / 2)) for t in (i * pi / 12 for i in range(24))]
# The files that the examples leave to the reader.
READERS_FILES = {
    "airfoil.dat": "a teardrop\n" + "".join(f"{x:.5f} {y:.5f}\n" for x, y in TEARDROP),
    "outline.csv": "x,y\n0,0\n1,0\n0.3,0.8\n",
    "case.toml": 'region = [0, 2, -1, 0]\n[[obstacle]]\nshape = "disk"\n',
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("scatres ")]


@pytest.mark.docs
@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python") or commands(p)], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path):
    (tmp_path / "meshes").symlink_to(ROOT / "meshes")
    for name, text in READERS_FILES.items():
        (tmp_path / name).write_text(text)
    script = "\n".join(blocks(page, "python"))
    for arguments in [["-c", script], *(["-m", "scatres", *command] for command in commands(page))]:
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, f"{arguments}\n{done.stderr}"
        assert "AccuracyWarning" not in done.stderr


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text()
    assert sorted(scatres.__all__) == sorted(name for names in scatres._HOMES.values() for name in names)
    for name in scatres.__all__:
        assert getattr(scatres, name).__name__ == name
        assert f"`{name}" in manual
