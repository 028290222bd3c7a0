"""Hydra's `key=value` overrides, made safe for any path, id or alphabet."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from loclab.core.errors import InputError
from loclab.registry import registry

GROUPS = ("problem", "solver", "stop", "tracking", "executor")
"""The keys for which `key=name` chooses a preset, where for others it sets a value."""

_NUMBER = re.compile(r"(0|[1-9][0-9]{0,8})(\.[0-9]{0,2}[1-9])?")
_NAME = re.compile(r"(?!(true|false|null|inf|nan)$)[a-z][a-z0-9_./-]*")
_MOST_SWEPT = 100_000
_PLACEHOLDER = r"(?<!\$)\{[\w.]+\}"
_WORD = re.compile(
    rf"""("[^"]*"|'[^']*'|\$\{{[^}}]*\}}|\w+\([^)]*\))|(?:{_PLACEHOLDER}|[^,\[\]{{}}])+"""
)


class Override(NamedTuple):
    key: str
    value: Any = None
    delete: bool = False


def parse(texts: Iterable[str]) -> list[Override]:
    """Overrides with one value each: a bare comma is part of the text."""
    return [_choices(text, sweep=False)[0] for text in texts]


def plain_settings(overrides: Iterable[Override]) -> dict[str, Any] | None:
    """What `compose` makes of them, less the defaults, or None if that takes Hydra.

    It does not where each names a registered problem or solver, or gives a plain value.
    """
    settings: dict[str, Any] = {}
    for key, value, _ in overrides:
        group, _, name = key.partition(".")
        if not isinstance(value, int | float) and not (value and _NAME.fullmatch(str(value))):
            return None
        if key in ("problem", "solver") and value in registry().names(key):
            settings.setdefault(key, {})["name"] = value
        elif key in ("seed", "threads") and isinstance(value, int):
            settings[key] = value
        elif group in (*GROUPS, "data", "generator") and name.isidentifier() and name != "name":
            settings.setdefault(group, {})[name] = value
        else:
            return None
    return settings


def sweep_of(text: str) -> list[Override]:
    """An Override for each value of `a=1,2` or `a=range(1,3)`."""
    return _choices(text, sweep=True)


def _choices(text: str, sweep: bool) -> list[Override]:
    key, equals, raw = text.partition("=")
    if key.startswith("~"):
        return [Override(key[1:], delete=True)]
    key = key.lstrip("+")
    if not equals or not all(key.split(".")):
        raise InputError(
            f"expected a setting such as solver=tabu, not '{text}'; "
            "files come first, and no spaces go around the ="
        )
    if number := _NUMBER.fullmatch(raw):
        return [Override(key, float(raw) if number[2] else int(raw))]
    return [Override(key, raw)] if _NAME.fullmatch(raw) else _parsed(key, raw, sweep)


def _parsed(key: str, raw: str, sweep: bool) -> list[Override]:
    """Hydra is left for what is no plain name or number, since it is slow to import."""
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    try:
        parsed = OverridesParser.create().parse_override(f"key={_WORD.sub(_protected, raw)}")
        if not parsed.is_sweep_override():
            return [Override(key, parsed.value())]
        if not sweep or not parsed.is_discrete_sweep():
            return [Override(key, raw)]
        values: Iterator[Any] = parsed.sweep_iterator()
    except (HydraException, RecursionError):
        return [Override(key, raw)]
    choices = [Override(key, _plain(value)) for value in itertools.islice(values, _MOST_SWEPT + 1)]
    if not 0 < len(choices) <= _MOST_SWEPT:
        raise InputError(f"{key}={raw}: a sweep must have from 1 to {_MOST_SWEPT:,} values")
    return choices


def _protected(match: re.Match[str]) -> str:
    """Quote a word that Hydra would refuse (`Омск`, `--heat={heat}`) or respell (the id `1.10`)."""
    from hydra.core.override_parser.types import Quote, QuotedString

    word = match[0].strip()
    argument = re.search(_PLACEHOLDER, word) or ("=" in word and match.string.startswith("["))
    if match[1] or (word.isascii() and not argument and not _respelt(word)):
        return match[0]
    return QuotedString(word, Quote.single).with_quotes()


def _respelt(word: str) -> bool:
    for kind in (int, float):
        try:
            return str(kind(word)) != word
        except ValueError:
            continue
    return False


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return getattr(value, "text", value)  # That of a quoted string.
