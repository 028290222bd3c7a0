"""The error that users see, and the wording shared by its messages."""

import difflib
from collections.abc import Iterable

_MOST_LISTED = 16


class InputError(ValueError):
    """Bad data or settings. The command line prints the message alone and exits with status 2."""


class SolverFailure(Exception):
    """Ends a run with this message alone: as `error`, or as `invalid` if it was a false report."""

    def __init__(self, message: str, invalid: bool = False) -> None:
        super().__init__(message)
        self.invalid = invalid


def unknown(kind: str, name: object, known: Iterable[str], group: str = "") -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is.

    Names are shown as `group.name`, but compared without it, or they would all seem alike.
    """
    shown = {each: f"{group}.{each}" if group else each for each in known}
    by_folded = {each.casefold(): full for each, full in shown.items()}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.6)
    message = f"unknown {kind} '{group}.{name}'" if group else f"unknown {kind} '{name}'"
    if nearest:
        return InputError(f"{message}; did you mean '{by_folded[nearest[0]]}'?")
    if not shown:
        return InputError(f"{message}; there is none to choose from")
    most = len(shown) if len(shown) <= 2 * _MOST_LISTED else _MOST_LISTED
    return InputError(f"{message}; choose from {listing(shown.values(), most)}")


def listing(items: Iterable[object], most: int = _MOST_LISTED) -> str:
    """Items joined by commas, with a count in place of those past `most`."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def without_controls(text: str) -> str:
    """A user's text with a space for each character that cannot be printed."""
    return "".join(each if each.isprintable() else " " for each in text)
