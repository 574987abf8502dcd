"""Parts of the messages about bad input."""

import contextlib
import difflib
from collections.abc import Collection, Iterator

from scatres.errors import InputError

# A longer list in a message is no longer read.
MOST_LISTED = 20
# Remedies for a solid's file where a plane one was expected. What is not flat may be a solid's surface.
OR_SOLID = ', or, for a solid, set space = "3d"'
SOLID_OR_PLANE = (
    'for a solid, set space = "3d"; for a plane problem, draw and mesh it in two dimensions, in the xy-plane'
)


@contextlib.contextmanager
def at(place: object) -> Iterator[None]:
    """Put `place` before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def closest(word: str, known: Collection[str]) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower().replace("-", "_"), known, 1)), None)


def unknown(kind: str, word: object, known: Collection[str]) -> InputError:
    match = closest(str(word), known)
    remedy = f"did you mean {match!r}?" if match else f"use one of {', '.join(known)}"
    return InputError(f"unknown {kind} {word!r}; {remedy}")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)


def listed(words: Collection[str]) -> str:
    """The words as in a sentence, such as "a, b and c"."""
    shown = list(words)
    if len(shown) > MOST_LISTED:
        shown[MOST_LISTED - 1 :] = [f"{len(shown) - MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
