"""The far fields of a spectrum's modes in chosen directions, as a table."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scatres.operator.exterior.hankel import Complex
from scatres.results import display
from scatres.results.modes import Mode
from scatres.results.table import Table

# A far field has no error estimate, and is less accurate than k. It is shown to this share of its peak.
SHOWN = 1e-4


class Cut(NamedTuple):
    """The far field of the mode of this `number`: a row for each angle, and a column for each component.

    In space the angles are polar ones, on the half plane at the azimuth `phi`.
    """

    number: int
    phi: float | None
    values: Complex


def azimuths(mode: Mode) -> list[float | None]:
    """The planes that show a mode's pattern, in degrees. Light of order m has E_φ only between the crests."""
    if mode.order is None:
        return [None] if mode.site.kind.space.plane else [0.0, 90.0]
    return [0.0, 90 / mode.order] if mode.order and mode.site.kind.wave.vector else [0.0]


def cuts(modes: Sequence[Mode], angles: Any, phi: Sequence[float] = ()) -> list[Cut]:
    """Unless azimuths are given, a mode with sin mφ is left out: it is the one before it, turned."""
    return [
        Cut(number, own, mode.far_field(angles, own).reshape(len(angles), -1))
        for number, mode in enumerate(modes)
        for own in phi or ([] if mode.sine else azimuths(mode))
    ]


class FarFields(NamedTuple):
    angles: list[float]
    cuts: list[Cut]

    @property
    def headings(self) -> list[str]:
        in_space = any(cut.phi is not None for cut in self.cuts)
        vector = any(cut.values.shape[1] > 1 for cut in self.cuts)
        values = ["re_theta", "im_theta", "re_phi", "im_phi"] if vector else ["re", "im"]
        return ["mode", *(["phi", "theta"] if in_space else ["angle"]), *values]

    def rows(self) -> list[list[Any]]:
        return [
            [cut.number, *([] if cut.phi is None else [cut.phi]), angle, *parts]
            for cut in self.cuts
            for angle, parts in zip(
                self.angles, np.ascontiguousarray(cut.values).view(float).tolist(), strict=True
            )
        ]

    def as_dict(self) -> dict[str, Any]:
        """A vector's values have the components θ and φ."""
        entries = [
            {"mode": number, "phi": phi, "values": values if values.shape[1] > 1 else values[:, 0]}
            for number, phi, values in self.cuts
        ]
        return {"angles": self.angles, "modes": entries}

    def table(self) -> Table:
        keys, largest = 2 + ("phi" in self.headings), dict[int, float]()
        for cut in self.cuts:
            largest[cut.number] = max(largest.get(cut.number, 0), np.abs(cut.values).max())
        rows = [
            [
                *(f"{key:.12g}" for key in row[:keys]),
                *(display.shown(x, SHOWN * largest[row[0]]) for x in row[keys:]),
            ]
            for row in self.rows()
        ]
        headings = [name.replace("_", " ") for name in self.headings]
        return Table(
            "Far fields of the modes, numbered from 0", headings, rows, display.legend(rows), keys=keys
        )
