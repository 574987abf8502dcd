"""The paper's tables and lists of poles as text, ours beside the published."""

from typing import NamedTuple

import numpy as np

from scatres.results.pairing import partners
from scatres.results.paper import Example
from scatres.studies.paper.examples import EXAMPLES, exact_disk_poles
from scatres.studies.paper.published import PUBLISHED

TITLES = {"disk": "the unit disk", "square": "the unit square", "lshape": "the L-shape"}


class PaperTable(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]

    def markdown(self) -> str:
        lines = [self.headings, ["---:"] * len(self.headings), *self.rows]
        return f"## {self.title}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _beside(ours: complex, other: complex) -> list[str]:
    """Both to the paper's six decimals, and their relative difference."""
    cells = [f"{z.real:.6f}{z.imag:+.6f}i" for z in (ours, other)] + [f"{abs(ours - other) / abs(other):.1e}"]
    return ["-" if "nan" in cell else cell for cell in cells]


def convergence_table(example: Example) -> PaperTable:
    ours, theirs, rows = example.convergence, PUBLISHED[example.name], []
    for column, pole in enumerate(example.tabulated):
        for j, dofs in enumerate(ours.dofs):
            orders = (
                [f"{ours.orders[j - 2, pole]:.2f}", f"{theirs.orders[j - 2][column]}"] if j > 1 else ["", ""]
            )
            values = _beside(ours.k[j, pole], theirs.k[j][column])
            rows.append(["" if j else f"k{column + 1}", f"h{j + 1}", str(dofs), *values, *orders])
    title = f"Table {list(EXAMPLES).index(example.name) + 1}: {TITLES[example.name]}"
    headings = ["pole", "mesh", "unknowns", "computed", "published", "difference", "order", "published order"]
    return PaperTable(title, headings, rows)


def poles_table(example: Example) -> PaperTable:
    """All poles of the last mesh, beside the published ones or, for the disk, the exact ones."""
    ours, listed = example.convergence.k[-1], PUBLISHED[example.name].poles
    others = np.array(listed) if listed else exact_disk_poles()
    matched = partners(ours, others)
    pairs = [*zip(ours, np.append(others, np.nan)[matched], strict=True)]
    pairs += [(np.nan, other) for other in np.delete(others, matched[matched >= 0])]
    title = f"The {len(ours)} poles of {TITLES[example.name]} on the finest mesh"
    return PaperTable(
        title, ["computed", "published" if listed else "exact", "difference"], [_beside(*p) for p in pairs]
    )
