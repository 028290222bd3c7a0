"""A solver as a preset that is meant to be read."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from loclab.core.params import Component, as_setting, parameters
from loclab.core.part import Part
from loclab.core.referee import plain

_WIDTH = 100
_UNSET: tuple[Any, ...] = (None, {})

BEST, REJECTED = "best.yaml", "rejected.yaml"


def preset_of(solver: Component, heading: str, whole: bool) -> tuple[dict[str, Any], str]:
    """Its settings, and their YAML with each one's meaning.

    Those that are unset, as they are by default, are left out of its parts, and out of the solver
    itself unless it is to be `whole`.
    """
    lines = list(_lines(solver, whole))
    column = max((len(text) for text, remark in lines if remark and len(text) < 40), default=0)
    body = (
        f"{text:<{column}}  # {_one_line(remark)}" if remark else text for text, remark in lines
    )
    comment = textwrap.wrap(heading, _WIDTH, initial_indent="# ", subsequent_indent="# ")
    text = "\n".join([*comment, *body, ""])
    return yaml.safe_load(text), text


def _lines(component: Component, whole: bool = False) -> Iterator[tuple[str, str]]:
    own = component.solver if isinstance(component, Part) else component
    documented = vars(type(own)).get("__doc__") or ""
    summary = "" if documented.startswith(f"{type(own).__name__}(") else documented
    yield (
        _dumped("name", own.name),
        summary.strip().partition("\n")[0].partition(". ")[0].rstrip("."),
    )
    nested: list[tuple[str, str]] = []
    for name, parameter in parameters(type(own)).items():
        value = getattr(own, name)
        if isinstance(value, Component):
            nested += [(f"{name}:", parameter.help), *((f"  {t}", r) for t, r in _lines(value))]
        elif parameter.holds_parts and isinstance(value, list | tuple) and value:
            nested.append((f"{name}:", parameter.help))
            for part in value:
                lines = enumerate(_lines(part))
                nested += [
                    (f"{'    ' if k else '  - '}{text}", remark) for k, (text, remark) in lines
                ]
        elif whole or not (value == parameter.default and value in _UNSET):
            yield _dumped(name, as_setting(value)), parameter.help
    if isinstance(component, Part) and (stop := as_setting(component).get("stop")):
        yield _dumped("stop", stop), ""
    yield from nested


def _dumped(name: str, value: Any) -> str:
    """On one line, whatever the value holds."""
    options: Mapping[str, Any] = {"default_flow_style": True, "width": 10**9, "sort_keys": False}
    text = yaml.safe_dump([plain(value)], allow_unicode=True, **options).strip()
    if "\n" in text:
        text = yaml.safe_dump([plain(value)], default_style='"', **options).strip()
    return f"{name}: {text[1:-1]}"


def _one_line(text: str) -> str:
    return " ".join(text.split())
