"""The far fields of modes, which `solve` gives when it is asked to."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

import scatres
from scatres.cli.series import numbers
from scatres.errors import InputError

if TYPE_CHECKING:
    from scatres.files.write.folder import Files
    from scatres.problem.kind import Space
    from scatres.results.far_fields import FarFields
    from scatres.results.modes import Mode
    from scatres.results.spectrum import Spectrum

Angles = Annotated[
    str | None,
    typer.Option(
        metavar="DEGREES",
        help="Give each mode's far field at these angles, such as 0:359:360; in space, from z.",
    ),
]
Azimuths = Annotated[
    str | None, typer.Option(metavar="DEGREES", help="In space, the azimuths of --far-field, such as 0,45.")
]


class Directions(NamedTuple):
    angles: list[float]
    phi: list[float]

    @staticmethod
    def of(angles: str | None, phi: str | None) -> "Directions | None":
        if angles is None:
            if phi is not None:
                raise InputError(
                    "--phi is the azimuth of a far field; give --far-field too, such as 0:180:181"
                )
            return None
        return Directions(numbers("--far-field", angles), [] if phi is None else numbers("--phi", phi))

    def check(self, space: "Space") -> None:
        if self.phi and space.plane:
            raise InputError("a direction in the plane is one angle; leave --phi out")

    def sampled(self, spectrum: "Spectrum") -> tuple["FarFields", list["Mode"]]:
        from scatres.results.far_fields import FarFields, cuts

        modes = scatres.modes(spectrum)
        return FarFields(self.angles, cuts(modes, self.angles, self.phi)), modes


def far_field_files(spectrum: "Spectrum", far: "FarFields", modes: Sequence["Mode"], format: str) -> "Files":
    from scatres.files.saved.spectrum import FAR_FIELD
    from scatres.files.write.csv_table import csv_table
    from scatres.plots.figures import rendered
    from scatres.plots.patterns import plot_patterns

    return {
        f"{FAR_FIELD}.csv": csv_table(far.headings, far.rows()),
        f"{FAR_FIELD}.{format}": partial(rendered, lambda: plot_patterns(spectrum, modes)[0], format),
    }
