"""Run a .geo file in gmsh. This is a program of its own, which a script may crash or end.

python -m scatres.files.read.gmsh.script JOB RESULT takes a pickled `ScriptJob`, and writes a pickled `Reply`.
It ends, with all that it has started, when its standard input is closed.
"""

import os
import pickle
import re
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from scatres.errors import InputError
from scatres.files.read.gmsh.plain_copies import misreading

# After these warnings gmsh goes on without a part of the geometry.
LOSSES = re.compile(r"unable to open|could not open|unknown", re.IGNORECASE)
READING = re.compile(r"Info: Reading '(.*)'\.\.\.")
# What gmsh merges with these endings is no script.
DATA = re.compile(
    r"\.(msh\d*|pos|stl|ste?p|brep|ige?s|xao|vtk|ply2?|obj|off|mesh|unv|bdf|dxf)$", re.IGNORECASE
)


class ScriptJob(NamedTuple):
    """Run `script`, then return `extract(gmsh, notes, *arguments)`."""

    script: str
    extract: Callable[..., Any]
    arguments: tuple[Any, ...]


class Reply(NamedTuple):
    """The job's `value`, or its `error`; or the scripts that gmsh has `misread`, which void either."""

    value: Any = None
    error: Exception | None = None
    misread: tuple[str, ...] = ()


def _text(ask: Callable[[], Any]) -> Any:
    try:
        return ask()
    except UnicodeDecodeError as error:  # a syntax error quotes one byte of a character
        return error.object.decode(errors="replace")


def _parse(gmsh: Any, script: str) -> list[str]:
    """Run the script, and return gmsh's messages."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.AbortOnError", 1)
    gmsh.model.add(Path(script).stem)
    gmsh.model.setFileName(script)
    gmsh.logger.start()
    raised = []
    try:
        # gmsh.open would also run the script's .opt file, which nobody has named.
        gmsh.parser.parse(script)
        gmsh.model.occ.synchronize()
        gmsh.model.geo.synchronize()
    except Exception as error:  # gmsh raises nothing narrower
        raised.append(str(error))
    lines = _text(gmsh.logger.get)
    # The last error is recorded even while the log is silenced.
    errors = filter(None, [_text(gmsh.logger.getLastError), *raised])
    return [*([lines] if isinstance(lines, str) else lines), *(f"Error: {error}" for error in errors)]


def _misread(messages: list[str]) -> tuple[str, ...]:
    names = dict.fromkeys(match[1] for line in messages if (match := READING.match(line)))
    return tuple(name for name in names if not DATA.search(name) and misreading(Path(name)))


def _notes(gmsh: Any, script: str, messages: list[str]) -> list[str]:
    notes = []
    for line in messages:
        level, _, text = line.replace("\n", " ").partition(": ")
        if level == "Error" or (level == "Warning" and LOSSES.search(text)):
            raise InputError(f"gmsh says: {text.replace(f"'{script}', ", '')}; correct the script")
        if level == "Warning":
            notes.append(f"gmsh warns: {text}")
    if gmsh.option.getNumber("Mesh.ScalingFactor") != 1:
        notes.append("Mesh.ScalingFactor is not applied: k is in the inverse of the script's own unit")
    return list(dict.fromkeys(notes))


def _outcome(job: ScriptJob) -> Reply:
    import gmsh

    messages = _parse(gmsh, job.script)
    if misread := _misread(messages):
        return Reply(misread=misread)
    try:
        return Reply(job.extract(gmsh, _notes(gmsh, job.script, messages), *job.arguments))
    except InputError as refusal:
        return Reply(error=refusal)
    except Exception as error:
        if type(error) is Exception:  # gmsh's own
            return Reply(error=InputError(f"gmsh says: {error}; correct the script"))
        return Reply(error=RuntimeError(traceback.format_exc()))


def _end_with_parent() -> None:
    """A parent that is killed cannot enforce the time limit, but its end of the pipe closes."""
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(pipe, 1)
        os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def main(job: str, result: str) -> None:
    _end_with_parent()
    Path(result).write_bytes(pickle.dumps(tuple(_outcome(pickle.loads(Path(job).read_bytes())))))


if __name__ == "__main__":
    main(*sys.argv[1:])
