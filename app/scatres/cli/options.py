"""The arguments and flags that commands share. A flag that is None leaves the choice to the INPUT."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

import typer

from scatres.files import BUILT_IN
from scatres.solvers import SOLVERS


def _discretisation(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Discretisation")


def _offering(*names: str) -> Any:
    """What a shell completes a value to."""

    def complete(incomplete: str) -> list[str]:
        return [name for name in names if name.startswith(incomplete)]

    return complete


def _problem(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(
        metavar=metavar, help=text, rich_help_panel="Problem", autocompletion=_offering(*names)
    )


Space = Annotated[
    str | None,
    _problem("NAME", "plane, axisymmetric (the shapes give r and z) or 3d.", "plane", "axisymmetric", "3d"),
]
Polarization = Annotated[
    str | None, _problem("NAME", "For light: TM (u is E_z), TE (u is H_z) or vector.", "TM", "TE", "vector")
]
Unit = Annotated[
    str | None, _problem("NAME", "The unit of every length, such as mm or um.", "m", "cm", "mm", "um", "nm")
]
WaveSpeed = Annotated[float | None, _problem("C", "The speed of sound outside in m/s; 343 if not given.")]
Background = Annotated[float | None, _problem("N", "For light, the index outside; 1 if not given.")]
Band = Annotated[
    tuple[str, str] | None,
    typer.Option(metavar="FROM TO", help="In place of a region, such as 200Hz 2kHz or 1.5um 1.6um."),
]
MinQ = Annotated[
    float | None, typer.Option(metavar="Q", help="List and count only resonances of at least this Q.")
]
Orders = Annotated[
    str | None, typer.Option(metavar="M", help="Azimuthal orders, such as 0,1 or 40:45; all if not given.")
]

Input = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help=f"{', '.join(BUILT_IN)}, a case (.toml), an outline (.csv, .dat, .txt), "
        "a drawing (.dxf, .svg), a solid (.step, .brep, .stl) or a gmsh file (.geo, .msh, .xdmf).",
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
    typer.Option(
        metavar="T", help="Relative error against the true resonance; 1e-6 if not given, 1e-4 for solids."
    ),
]
Solver = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The eigensolver; reduced if not given.", autocompletion=_offering(*SOLVERS)
    ),
]
Boundary = Annotated[
    Literal["hard", "soft", "conductor"] | None,
    typer.Option(help="The condition on every obstacle that is not penetrable."),
]
Smooth = Annotated[
    bool, typer.Option("--smooth", help="Fit a spline through an outline's points, keeping sharp corners.")
]
Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON object, and nothing else, on standard output.")
]
Out = Annotated[str | None, typer.Option(metavar="DIR", help="Save the result in this folder.")]
Format = Annotated[
    Literal["png", "pdf", "svg"],
    typer.Option("--format", case_sensitive=False, help="The file format of the pictures."),
]

Degree = Annotated[int | None, _discretisation("P", "Solve on one fixed discretisation of this degree.")]
MeshSize = Annotated[float | None, _discretisation("H", "The size of the cells.")]
Refine = Annotated[int | None, _discretisation("J", "Uniform refinements of the mesh.")]
Radius = Annotated[float | None, _discretisation("R", "The radius of the circle or sphere of the DtN map.")]
Modes = Annotated[int | None, _discretisation("N", "The highest angular order in the DtN map.")]
MaxDofs = Annotated[
    int | None, _discretisation("COUNT", "Refuse a job with more unknowns; 2000000 if not given.")
]

# Flags that go together, by their names in a case.
PROBLEM = {
    "boundary": Boundary, "smooth": Smooth, "space": Space, "polarization": Polarization,
    "unit": Unit, "wave_speed": WaveSpeed, "background": Background,
}  # fmt: skip
SEARCH = {"region": Region, "band": Band, "min_q": MinQ, "orders": Orders, "solver": Solver}
FIXED = {"degree": Degree, "mesh_size": MeshSize, "refine": Refine, "radius": Radius, "modes": Modes}


def with_flags(**flags: Any) -> Callable[[Any], Any]:
    """Give a command these flags of a case too. It receives them in its last parameter, `**flags`."""

    def extended(command: Any) -> Any:
        *own, _ = inspect.signature(command).parameters.values()
        keyword = inspect.Parameter.KEYWORD_ONLY
        further = [
            inspect.Parameter(name, keyword, default=False if flag is Smooth else None, annotation=flag)
            for name, flag in flags.items()
        ]
        command.__signature__ = inspect.Signature([*own, *further])
        return command

    return extended
