"""scatres plot"""

from typing import Annotated

import typer

import scatres
from scatres.cli import options, output
from scatres.cli.failure import DONE
from scatres.cli.work import load_stack, working


def plot(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="A folder that `scatres solve --out` wrote.")],
    format: options.Format = "png",
    as_json: options.Json = False,
) -> int:
    """Draw the pictures of a saved result again, in its folder, without solving."""
    with working(as_json) as progress:
        load_stack()
        from scatres.files.write.folder import check_folder, write_files
        from scatres.plots.album import pictures
        from scatres.results.spectrum import FORMAT

        progress("loading")
        spectrum = scatres.load(folder)
        path = check_folder(folder)
        progress("drawing")
        drawn = {name: draw() for name, draw in pictures(spectrum, format).items()}
        write_files(path, drawn)
    files = [str(path / name) for name in drawn]
    if as_json:
        output.print_json({"format": FORMAT, "files": files})
    else:
        output.say("\n".join(files))
    return DONE
