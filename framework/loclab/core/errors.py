"""The error that users see, and the wording shared by its messages."""

import difflib
from collections.abc import Iterable

_MOST_LISTED = 16


class InputError(ValueError):
    """Bad data or settings. The command line prints the message alone and exits with status 2."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(dict.fromkeys(known))
    by_folded = {candidate.casefold(): candidate for candidate in names}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.6)
    message = f"unknown {kind} '{name}'"
    if nearest:
        return InputError(f"{message}; did you mean '{by_folded[nearest[0]]}'?")
    if not names:
        return InputError(f"{message}; there is none to choose from")
    return InputError(f"{message}; choose from {listing(names)}")


def listing(items: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Items joined by commas, with a count in place of those past `most`."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def without_controls(text: str) -> str:
    """A user's text with a space for each character that cannot be printed."""
    return "".join(each if each.isprintable() else " " for each in text)
