"""What a list of resonances rests on."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Evidence:
    """Why a spectrum is `complete`. If a part of this fails or is unknown, it is not.

    Attributes:
        resolved: Whether the mesh resolves the shortest wave, in a medium or bound to a surface; None if no
            law tells how short that is.
        nodes_per_wavelength: Those of the mesh, to that wave.
        orders: On a body of revolution, why no other azimuthal order was solved: "proved", "asymptotic", or
            "chosen" by you. It is "unknown" if the results contradict the asymptotic law, and None elsewhere.
        counted: The argument principle's count as it was taken, in boxes that are a little larger than the
            region; None if rounding defeated it.
        found: The number of values that were found in those boxes.
        searched: The share of the region that was searched. The spectrum's `left_out` has the rest.
    """

    resolved: bool | None
    nodes_per_wavelength: float | None
    orders: str | None
    counted: int | None
    found: int
    searched: float

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)
