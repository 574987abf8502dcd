"""The arguments and flags that commands share. A flag that is None leaves the choice to the INPUT."""

from typing import Annotated, Any, Literal

import typer

from scatres.files import BUILT_IN


def _discretisation(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Discretisation")


Input = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help=f"{', '.join(BUILT_IN)}, a case (.toml), an outline (.csv, .dat, .txt) "
        "or a gmsh file (.geo, .msh).",
    ),
]
Region = Annotated[
    tuple[float, float, float, float] | None,
    typer.Option(
        metavar="RE0 RE1 IM0 IM1", help="Where to look for k. The default scales with the obstacle's size."
    ),
]
Tol = Annotated[
    float | None,
    typer.Option(metavar="T", help="Relative error against the true resonance; 1e-6 if not given."),
]
Solver = Annotated[str | None, typer.Option(metavar="NAME", help="The eigensolver; reduced if not given.")]
Boundary = Annotated[
    Literal["hard", "soft"] | None,
    typer.Option(help="The condition on every obstacle that is not penetrable."),
]
Smooth = Annotated[
    bool, typer.Option("--smooth", help="Fit a spline through an outline's points, keeping sharp corners.")
]
Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON object, and nothing else, on standard output.")
]
Out = Annotated[str | None, typer.Option(metavar="DIR", help="Save the result in this folder.")]

Degree = Annotated[int | None, _discretisation("P", "Solve on one fixed discretisation of this degree.")]
MeshSize = Annotated[float | None, _discretisation("H", "The size of the cells.")]
Refine = Annotated[int | None, _discretisation("J", "Uniform refinements of the mesh.")]
Radius = Annotated[float | None, _discretisation("R", "The radius of the circle that carries the DtN map.")]
Modes = Annotated[int | None, _discretisation("N", "The highest Fourier order in the DtN map.")]
MaxDofs = Annotated[
    int | None, _discretisation("COUNT", "Refuse a job with more unknowns; 2000000 if not given.")
]
