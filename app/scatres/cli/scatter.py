"""scatres scatter"""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import scatres
from scatres.cli import options, output
from scatres.cli.case import case_from
from scatres.cli.series import numbers
from scatres.cli.tabular import deliver, show
from scatres.cli.work import working
from scatres.errors import InputError

if TYPE_CHECKING:
    from scatres.problem.sources import Source
    from scatres.results.scattering import Scattering


def _source(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Source")


K = Annotated[
    str | None,
    typer.Option(
        "--k",
        metavar="K",
        help="A wavenumber or START:STOP:COUNT; with a unit also 440Hz or 400nm:800nm:201.",
    ),
]
Band = Annotated[
    tuple[str, str] | None,
    typer.Option(metavar="FROM TO", help="Sweep this band, such as 200Hz 2kHz; by default the case's own."),
]
Count = Annotated[int | None, typer.Option(metavar="N", help="The samples across a band; 201 if not given.")]
Angle = Annotated[
    float | None, _source("DEGREES", "The plane wave's direction: from x, in space from z; 0 if not given.")
]
Phi = Annotated[float | None, _source("DEGREES", "In space, the azimuth of that direction; 0 if not given.")]
EField = Annotated[
    str | None, _source("E", "For vector light: p (in the plane of incidence), s, or a mixture such as 1,1j.")
]
Point = Annotated[tuple[float, float] | None, _source("X Y", "A point source in place of the plane wave.")]
Vector = tuple[float, float, float] | None
Emitter = Annotated[
    Vector, _source("X Y Z", "For vector light: an electric dipole in place of the plane wave.")
]
Direction = Annotated[Vector, _source("X Y Z", "The dipole's direction; along z if not given.")]
At = Annotated[
    list[str] | None, typer.Option(metavar="X,Y[,Z]", help="Give the total field here. May be repeated.")
]
Directions = Annotated[
    str | None, typer.Option(metavar="DEGREES", help="Give the far field at these angles, such as 0:180:19.")
]
FarPhi = Annotated[
    float | None, typer.Option(metavar="DEGREES", help="In space, their azimuth; by default that of --phi.")
]
Resonances = Annotated[bool, typer.Option(help="Find the resonances near k, and sample a sweep's peaks.")]

# The kind of source that each flag is for, and its key in a case's [source].
SOURCE_FLAGS = {
    "--angle": ("plane", "angle"),
    "--phi": ("plane", "phi"),
    "--e-field": ("plane", "e_field"),
    "--point-source": ("point", "position"),
    "--dipole": ("dipole", "position"),
    "--direction": ("dipole", "direction"),
}
# The far field of one k in JSON and CSV, unless other angles are asked for.
ALL_AROUND = "0:359:360"


def _point(text: str, in_plane: bool) -> list[float]:
    names, example = ("X,Y", "2,0.5") if in_plane else ("X,Y,Z", "2,0,0.5")
    if text.count(",") != names.count(","):
        raise InputError(f"--at takes a point as {names}, such as {example}, not {text!r}")
    return numbers("--at", text)


def _source_from(flags: dict[str, Any], of_case: dict[str, Any] | None) -> "Source":
    """The case's source with the `flags` in place of its keys; or if they are of another kind, theirs."""
    from scatres.files.read.source import build_source

    given = {flag: value for flag, value in flags.items() if value is not None}
    kinds = {SOURCE_FLAGS[flag][0]: flag for flag in given}
    if len(kinds) > 1:
        (kind, one), (_, other), *_ = kinds.items()
        owner = "a plane wave" if kind == "plane" else "a point source"
        raise InputError(f"{one} is for {owner}; give it or {other}, not both")
    table = of_case or {"kind": "plane"}
    if kinds and table["kind"] not in kinds:
        table = {"kind": next(iter(kinds))}
    table = table | {SOURCE_FLAGS[flag][1]: value for flag, value in given.items()}
    if table["kind"] == "dipole" and "position" not in table:
        raise InputError("--direction is that of a dipole; give its place too, with --dipole X Y Z")
    if "," in given.get("--e-field", ""):
        try:
            table["e_field"] = [complex(part.replace("i", "j")) for part in table["e_field"].split(",")]
        except ValueError:
            raise InputError(
                f"--e-field takes p, s or a mixture such as 1,1j, not {given['--e-field']!r}"
            ) from None
    return build_source(table)


def _sweep(k: str | None, band: Any, count: int | None, of_case: Any) -> dict[str, Any]:
    """The arguments of `scatter` that give its wavenumbers. `of_case` is the band of the checked case."""
    if k is None:
        if of_case is None:
            raise InputError("say where to scatter: give --k, such as --k 0.5:2:100, or --band 200Hz 2kHz")
        return {"band": of_case, "count": count}
    if band is not None or count is not None:
        raise InputError("give either --k, or --band with its --count, but not both")
    words = k.split(":" if ":" in k else ",")
    if not any(word.strip()[:1] in tuple("0123456789.+") and word.strip()[-1].isalpha() for word in words):
        return {"k": numbers("--k", k)}
    if ":" not in k:
        return {"k": words}
    if len(words) != 3 or not words[2].strip().isdecimal():
        raise InputError(f"--k takes a sweep as START:STOP:COUNT, like 400nm:800nm:201, not {k!r}")
    return {"band": words[:2], "count": int(words[2])}


def _print(result: "Scattering", angles: list[float], phi: float | None) -> None:
    from scatres.results import scattering_tables as tables

    first = tables.cross_sections(result)
    further = [tables.fields(result)] if len(result.points) else []
    further += [tables.far_fields(result, angles, phi)] if angles else []
    further += [tables.resonances(result)] if result.resonances else []
    show(first._replace(remarks=()))
    for table in further:
        show(table._replace(caption=f"\n{table.caption}"))
    if len(result.k) > tables.MOST_ROWS:
        output.say("every sample goes with --json and --out")
    if len(result.peaks.k):
        output.say(f"{len(result.peaks.k)} more samples across narrow peaks go with --json and --out")
    for remark in first.remarks:
        output.say(remark)


@options.with_flags(**options.PROBLEM, **options.FIXED, max_dofs=options.MaxDofs)
def scatter(
    source: options.Input,
    k: K = None,
    band: Band = None,
    count: Count = None,
    angle: Angle = None,
    phi: Phi = None,
    e_field: EField = None,
    point_source: Point = None,
    dipole: Emitter = None,
    direction: Direction = None,
    at: At = None,
    far_field: Directions = None,
    far_phi: FarPhi = None,
    resonances: Resonances = True,
    tol: Annotated[
        float | None, typer.Option(metavar="T", help="Relative error; 1e-6 if not given, 1e-4 for solids.")
    ] = None,
    as_json: options.Json = False,
    out: options.Out = None,
    format: options.Format = "png",
    **flags: Any,
) -> int:
    """Scatter a wave: the field, the far field and the cross sections, at one k or along a sweep."""
    from scatres.files.write.folder import check_folder
    from scatres.files.write.scattering import file_names, scattering_files

    of_source = dict(zip(SOURCE_FLAGS, (angle, phi, e_field, point_source, dipole, direction), strict=True))
    asked = [] if far_field is None else numbers("--far-field", far_field)
    with working(as_json) as progress:
        case = case_from(flags | {"source": source, "band": band, "tol": tol})
        wave = _source_from(of_source, case.source_table)
        sweep, in_plane = _sweep(k, band, count, case.options.get("band")), case.problem.scene.space.plane
        if in_plane and far_phi is not None:
            raise InputError("a direction in the plane is one angle; leave --far-phi out")
        points = [_point(text, in_plane) for text in at or ()]
        if out is not None:
            check_folder(out, file_names(format))
        # A sweep chooses its own search.
        chosen = {name: value for name, value in case.options.items() if name not in options.SEARCH}
        result = scatres.scatter(
            case.problem,
            source=wave,
            points=points,
            resonances=resonances,
            progress=progress,
            **sweep,
            **chosen,
        )
    angles = asked or (numbers("--far-field", ALL_AROUND) if len(result.k) == 1 else [])
    azimuth = None if in_plane else getattr(wave, "phi", 0.0) if far_phi is None else far_phi
    if as_json:
        output.print_json(result.as_dict(angles, azimuth))
    else:
        _print(result, asked, azimuth)
    return deliver(result, out, lambda: scattering_files(result, angles, azimuth, format), as_json)
