"""A dataset as bytes: what identifies an instance, travels to workers and stays in the output.

It is JSON rather than a pickle, so that opening someone else's output folder runs none of their
code, and the same data gives the same digest whatever file it came from.
"""

import base64
import dataclasses
import gzip
import hashlib
import importlib
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from loclab.core.errors import InputError
from loclab.data.dataset import Dataset

_HOMES = ("loclab.data.", "loclab.core.")
_NOT_CONTENT = {"source", "notes", "mentions", "cells", "readings", "unread"} | {
    *("crs", "unit", "courses")  # They label and draw a solution, and never change its value.
}
_ALWAYS_STORED = {
    *("problem", "settings", "clients", "sites", "costs", "network", "forbidden", "allowed"),
    *("document", "value", "path", "ids", "xy", "columns", "geographic"),
    *("vertices", "tails", "heads", "lengths", "directed", "terminals"),
}
"""Any other field is left out while it has its default, so that adding one keeps the digests."""


class Snapshot(NamedTuple):
    digest: str
    content: bytes

    @classmethod
    def of(cls, dataset: Dataset) -> "Snapshot":
        text = json.dumps(dataset, default=_encoded, separators=(",", ":")).encode()
        return cls(hashlib.sha256(text).hexdigest()[:20], gzip.compress(text, 1, mtime=0))

    def dataset(self) -> Dataset:
        return json.loads(gzip.decompress(self.content), object_hook=_decoded)


def _encoded(value: Any) -> Any:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return {
            "$array": [value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]
        }
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return dict(value)
    kind = type(value)
    if not _is_ours(kind):
        raise InputError(f"an experiment cannot store a dataset that holds a {kind.__name__}")
    members = {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if _kept(value, f)}
    tagged = {k: {"$tuple": v} if isinstance(v, tuple) else v for k, v in members.items()}
    return {"$class": [kind.__module__, kind.__name__, tagged]}


def _kept(owner: Any, field: dataclasses.Field[Any]) -> bool:
    if not field.init or field.name in _NOT_CONTENT:
        return False
    value = getattr(owner, field.name)
    default = field.default_factory() if callable(field.default_factory) else field.default
    return field.name in _ALWAYS_STORED or type(value) is not type(default) or value != default


def _decoded(document: dict[str, Any]) -> Any:
    match document:
        case {"$array": [dtype, shape, data]}:
            return np.frombuffer(base64.b64decode(data), dtype).reshape(shape).copy()
        case {"$tuple": items}:
            return tuple(items)
        case {"$class": [module, name, members]}:
            home = importlib.import_module(module) if module.startswith(_HOMES) else None
            kind: Any = getattr(home, name, None)
            if not _is_ours(kind):
                raise InputError(f"a stored instance holds an unknown class, {module}.{name}")
            return kind(**members)
    return document


def _is_ours(kind: Any) -> bool:
    return dataclasses.is_dataclass(kind) and kind.__module__.startswith(_HOMES)
