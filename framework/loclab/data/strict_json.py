"""JSON without the leniencies that hide mistakes."""

import json
import re
from typing import Any

import numpy as np

MOST_DEPTH = 100

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOKEN = re.compile(rf"({_STRING})(\s*+:)?|[\[\]{{}}]|\d{{400,}}", re.DOTALL)
_HALF_PAIR = re.compile(r"\\u[dD][89a-fA-F]")
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))


def parse_json(text: str) -> Any:
    """Like `json.loads`, but a repeated key or deep nesting is a JSONDecodeError too."""
    try:
        if _depth(text) > MOST_DEPTH:
            raise ValueError
        parsed = json.loads(text, object_pairs_hook=_without_repeats)
        if _HALF_PAIR.search(text):
            json.dumps(parsed, ensure_ascii=False).encode()
    except json.JSONDecodeError:
        raise
    except ValueError:
        raise _first_fault(text) from None
    return parsed


def _depth(text: str) -> int:
    brackets = re.sub(_STRING, "", text).encode().translate(_STEPS, _NOT_BRACKETS)
    return int(np.frombuffer(brackets, np.int8).cumsum().max(initial=0))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError
    return members


def _first_fault(text: str) -> json.JSONDecodeError:
    """Find the place of a fault, which the fast checks above do not know."""
    open_keys: list[set[str]] = [set()]
    for token in _TOKEN.finditer(text):
        cause = None
        if token[0] in "[{":
            open_keys.append(set())
            if len(open_keys) > MOST_DEPTH + 1:
                cause = f"nested more than {MOST_DEPTH} deep"
        elif token[0] in "]}":
            open_keys = open_keys[:-1] or [set()]
        elif token[0].isdigit():
            cause = "the number is too long"
        elif token[1]:
            cause = _string_fault(token[1], open_keys[-1] if token[2] else set())
        if cause:
            return json.JSONDecodeError(cause, text, token.start())
    return json.JSONDecodeError("malformed", text, 0)


def _string_fault(literal: str, earlier: set[str]) -> str | None:
    try:
        string = json.loads(literal)
        string.encode()
    except ValueError:
        return "the text has an invalid escape"
    if string in earlier:
        return f"the key '{string}' is given twice"
    earlier.add(string)
    return None
