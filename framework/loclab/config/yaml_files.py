"""Reading YAML settings."""

import itertools
import re
from pathlib import Path
from typing import Any

import yaml

from loclab.data.source import Source

_MOST_VALUES = 1_000_000
"""Aliases can make a small file stand for more values than memory holds."""


class _Loader(yaml.SafeLoader):
    """Keys are text and may not repeat. `1e-3` is a number; `007`, `no` and dates are text."""

    yaml_implicit_resolvers: Any = {}  # noqa: RUF012 (PyYAML's own class attribute)

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode) or key.value in seen:
                cause = f"'{key.value}' is given twice" if key.id == "scalar" else "expected a name"
                raise yaml.MarkedYAMLError(problem=cause, problem_mark=key.start_mark)
            seen.add(key.value)
            if key.value != "<<":
                key.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


_WHOLE = "[-+]?(0|[1-9][0-9_]*)"
for _tag, _pattern in {
    "null": "~|null|",
    "bool": "true|false",
    "int": _WHOLE,
    "float": rf"({_WHOLE}(\.[0-9]*)?|[-+]?\.[0-9]+)(e[-+]?[0-9]+)?",
    "merge": "<<",
}.items():
    _Loader.add_implicit_resolver(
        f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$", re.IGNORECASE), None
    )


def read_yaml(path: Path) -> dict[str, Any]:
    """The named values in a YAML file. Raises InputError with the line and column of a fault."""
    source = Source(path)
    text = source.text
    try:
        document = yaml.load(text, _Loader)
        size = _size(document, {})
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = (mark.line + 1, mark.column + 1) if mark else ()
        raise source.error(f"invalid YAML: {error.problem}", *place) from None
    except RecursionError:
        raise source.error("invalid YAML: it is nested too deeply, or holds itself") from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        raise source.error(f"invalid YAML: {str(error).splitlines()[0]}") from None
    if size > _MOST_VALUES:
        raise source.error(f"it stands for {size:,} values, and the limit is {_MOST_VALUES:,}")
    if not isinstance(document, dict | None):
        raise source.error("expected settings of the form `name: value`")
    return document or {}


def declared_package(path: Path) -> str | None:
    """The `# @package` line among a file's first comments. `_group_` is what no line means."""
    lines = (line.strip() for line in Source(path).text.splitlines())
    for line in itertools.takewhile(lambda line: line[:1] in "#" or line == "---", lines):
        if (found := re.match(r"#\s*@package\s+(\S+)", line)) and found[1] != "_group_":
            return found[1]
    return None


def _size(value: Any, known: dict[int, int]) -> int:
    if not isinstance(value, dict | list):
        return 1
    if id(value) not in known:
        parts = value.values() if isinstance(value, dict) else value
        known[id(value)] = 1 + sum(_size(part, known) for part in parts)
    return known[id(value)]
