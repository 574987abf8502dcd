"""Options with a single dash, which belong to PETSc and SLEPc."""

import contextlib
import difflib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from scatres.cli import output
from scatres.errors import InputError
from scatres.files import BUILT_IN

Options = dict[str, str | None]

OPTION = re.compile(r"-(?!h$|inf$|nan$)[A-Za-z]")
# PETSc's names have an underscore, but for these.
ONE_WORD = ("info",)
# PETSc reads these as it starts or ends, where their use leaves no trace.
UNTRACED = ("log_", "options_", "malloc_", "memory_", "citations", "objects_", "mpi_")
# How alike a name and one of our own flags must be to count as a slip: one wrong letter in six.
ALIKE = 0.8


def _refuse_slip(name: str, flags: Sequence[str]) -> None:
    matches = difflib.get_close_matches(name.lower().replace("_", "-"), flags, 1, ALIKE)
    if matches:
        raise InputError(f"-{name} is no option; did you mean --{matches[0]}, with two dashes?")
    if "_" not in name and name not in ONE_WORD:
        raise InputError(
            f"-{name} is no option. Those of scatres have two dashes (see --help), "
            "and those of PETSc have names like -ksp_view"
        )


def split_arguments(arguments: Sequence[str], group: Any) -> tuple[list[str], Options]:
    """The arguments for the commands of `group`, and PETSc's options with their values."""
    commands = [group, *group.commands.values()]
    names = [name for command in commands for parameter in command.params for name in parameter.opts]
    flags = ["help", *(name[2:] for name in names if name.startswith("--"))]

    def is_value(word: str, name: str) -> bool:
        is_input = word in BUILT_IN or (os.path.exists(word) and "file" not in name)  # noqa: PTH110
        return not (OPTION.match(word) or word.startswith(("--", "-h")) or word in group.commands or is_input)

    own: list[str] = []
    options: Options = {}
    rest = list(arguments)
    while rest and rest[0] != "--":
        word = rest.pop(0)
        if not OPTION.match(word):
            own.append(word)
            continue
        name, _, value = word[1:].partition("=")
        _refuse_slip(name, flags)
        options[name] = value or (rest.pop(0) if rest and is_value(rest[0], name) else None)
    return own + rest, options


@contextlib.contextmanager
def passed_on(options: Options) -> Iterator[None]:
    """Put the options into PETSc's database, and afterwards warn of those that nothing read."""
    if "petsc4py.PETSc" in sys.modules:
        for name, value in options.items():
            sys.modules["petsc4py.PETSc"].Options().setValue(name, value)
    elif options:
        # Some take effect only as PETSc starts, which it has yet to do. Later ones override earlier ones.
        words = [f'-{name} "{value}"' if value else f"-{name}" for name, value in options.items()]
        os.environ["PETSC_OPTIONS"] = " ".join([os.environ.get("PETSC_OPTIONS", ""), *words])
    yield
    petsc = sys.modules.get("petsc4py.PETSc")
    for name in options:
        if not name.startswith(UNTRACED) and not (petsc and petsc.Options().used(name)):
            output.tell(f"warning: nothing used the PETSc option -{name}; check its spelling and the solver")
