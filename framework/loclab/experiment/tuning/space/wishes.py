"""The experiment's `space`, whose keys may be nested or dotted."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from loclab.core.errors import InputError, unknown
from loclab.core.params import parameters
from loclab.experiment.tuning.space.dimension import Dimension, spelt_out

_FIELDS = tuple(parameters(Dimension))


class Wishes:
    """Hands each setting what is said of it, and knows what no setting took."""

    def __init__(self, space: Mapping[str, Any]) -> None:
        self._given = dict(leaves(space))
        self._taken: set[str] = set()

    def applied(
        self, names: Sequence[str], declared: Any, part: bool = False
    ) -> dict[str, Any] | None:
        """The declared range or choices as changed under any of a setting's names, or else None.

        The first name is the most exact, and has the last word. A change keeps what it does not
        name, unless it is empty or turns choices into a range.
        """
        fields = None
        for name in reversed(names):
            if (change := self._change(name, part)) is not None:
                before = spelt_out(declared) if fields is None else fields
                whole = not change or ("choices" in before and "low" in change)
                fields = change if whole else before | change
        return fields

    def keys_under(self, names: Sequence[str]) -> list[str]:
        """The keys that are named within a setting, and that nothing has taken."""
        left = [key for key in self._given if key not in self._taken]
        inner = (
            key[len(name) + 1 :] for name in names for key in left if key.startswith(f"{name}.")
        )
        return list(dict.fromkeys(key.partition(".")[0] for key in inner))

    def forget(self, labels: Collection[str]) -> None:
        """Pass over what is said of solvers that are not being tuned."""
        prefixes = tuple(f"{label}." for label in labels)
        self._taken.update(key for key in self._given if key.startswith(prefixes))

    def require_all_taken(self, settings: Collection[str], plain: Collection[str]) -> None:
        """`plain` are those of the settings that hold no others."""
        for key in self._given:
            if key in self._taken:
                continue
            words = key.split(".")
            for end in range(1, len(words)):
                if (name := ".".join(words[:end])) in plain:
                    raise unknown("setting", words[end], _FIELDS, f"space.{name}")
            while len(words) > 1 and (words[-1] in _FIELDS or "when" in words[1:]):
                words.pop()
            if (name := ".".join(words)) in settings:
                raise InputError(f"space.{name} holds other settings: name one of them")
            raise unknown("setting", name, settings, "space")

    def _change(self, name: str, part: bool) -> dict[str, Any] | None:
        change: dict[str, Any] | None = None
        for key, value in self._given.items():
            if key != name and not key.startswith(f"{name}."):
                continue
            field, _, other = key[len(name) + 1 :].partition(".")
            if not field or (part and (field, other) == ("name", "")):
                change = (change or {}) | spelt_out(value)
            elif field == "when" and other:
                change = change or {}
                change["when"] = change.get("when", {}) | {other: value}
            elif field in _FIELDS and not other:
                change = (change or {}) | {field: value}
            else:
                continue
            self._taken.add(key)
        return change


def leaves(nested: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in nested.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
