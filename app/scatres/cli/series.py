"""Lists of numbers in a flag."""

import math

from scatres.errors import InputError

# More would be a slip of the keyboard, and would fill the memory before any other check.
MOST_NUMBERS = 100_000


def numbers(flag: str, text: str) -> list[float]:
    """One number, several with commas between, or START:STOP:COUNT with both ends included."""
    try:
        given = [float(word) for word in text.split(":" if ":" in text else ",")]
    except ValueError:
        given = [math.nan]
    if not all(map(math.isfinite, given)) or (":" in text and len(given) != 3):
        raise InputError(
            f"{flag} takes a number, a list like 1,2,3 or START:STOP:COUNT like 0.5:2:16, not {text!r}"
        )
    if ":" not in text:
        return given
    start, stop, count = given
    if not count.is_integer() or not 2 <= count <= MOST_NUMBERS or start == stop:
        raise InputError(f"{flag} {text} needs two different ends and a whole COUNT from 2 to {MOST_NUMBERS}")
    # Fifteen digits make 0.8:1.2:5 give 0.9, not 0.9000000000000001.
    inner = (start + (stop - start) * i / (count - 1) for i in range(1, int(count) - 1))
    places = 14 - math.floor(math.log10(max(abs(start), abs(stop))))
    return [start, *(round(value, places) for value in inner), stop]
