"""Where a value stands in the text of a JSON file. It is looked up only to report a fault."""

import json
import re
from collections.abc import Iterator

_GAP = re.compile(r"[\s,:]*")
_DECODER = json.JSONDecoder()


def offset_of(path: str, text: str) -> int:
    """Where a value such as `clients[3].weight` starts, or else the nearest one around it.

    The text must be valid JSON. Keys match in any letter case, but as written first.
    """
    at = _past_gap(text, 0)
    rest = f".{path}" if text[at] == "{" else path
    while rest and text[at] in "[{":
        nearest = None
        for step, start in _children(text, at):
            head, tail = rest[: len(step)], rest[len(step) :]
            # A key may itself hold a dot, so the longest that fits is the one that is meant.
            if head.lower() == step.lower() and tail[:1] in ("", ".", "["):
                match = (len(step), head == step, start)
                nearest = max(nearest or match, match)
        if nearest is None:
            break
        rest, at = rest[nearest[0] :], nearest[2]
    return at


def _children(text: str, opening: int) -> Iterator[tuple[str, int]]:
    """The step to each value of a list or an object, as `[3]` or `.weight`, and its start."""
    at, count = _past_gap(text, opening + 1), 0
    while text[at] not in "]}":
        step = f"[{count}]"
        if text[opening] == "{":
            key, end = _DECODER.raw_decode(text, at)
            step, at = f".{key}", _past_gap(text, end)
        yield step, at
        at, count = _past_gap(text, _DECODER.raw_decode(text, at)[1]), count + 1


def _past_gap(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at
