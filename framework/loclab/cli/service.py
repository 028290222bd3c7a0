"""What a planner asks first of a solution: how far, how many, and how much at each site."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from loclab.core.drawing import Record

Lines = list[tuple[str, str]]

_TIMES = ("s", "min", "h", "d")


def service(records: Sequence[Record], unit: str) -> tuple[Lines, list[dict[str, Any]]]:
    """Lines on the clients, and a row for each site, from any problem's records.

    A client has a `distance` or a `cost` if it is served, and may have a `weight` and a `site`.
    One that is split has a record for each part. A site may have its own `load` and a `capacity`.
    """
    clients = [record.values for record in records if record.role == "client"]
    key = "distance" if any("distance" in values for values in clients) else "cost"
    costs = np.array([_number(values.get(key), np.nan) for values in clients])
    weights = np.array([_number(v.get("weight", v.get("demand")), 1) for v in clients])
    served, total = np.isfinite(costs), weights.sum()
    if not np.isfinite(costs).any() and not any(key in values for values in clients):
        return [], []
    lines, counted = [], served & (weights > 0)
    if counted.any():
        name = "travel time" if unit in _TIMES else "distance"
        mean = np.average(costs[counted], weights=weights[counted])
        which = "" if served.all() else ", of those covered"
        largest = costs[counted].max()
        lines.append((name, f"mean {_amount(mean, unit)}, largest {_amount(largest, unit)}{which}"))
    if total and any("site" in values for values in clients):
        covered = weights[served].sum()
        ids = np.array([record.id for record in records if record.role == "client"])
        count = f"{len(set(ids[served])):,} of {len(set(ids)):,} clients"
        weight = f"{_amount(covered)} of {_amount(total)} by weight, " * bool((weights != 1).any())
        lines.append(("covered", f"{_share(covered / total)} ({weight}{count})"))
    return lines, _loads(records, clients, costs, weights, unit) if total else []


def _loads(
    records: Sequence[Record], clients: Sequence[Any], costs: Any, weights: Any, unit: str
) -> list[dict[str, Any]]:
    owners = [key for key in ("firm", "facility") if any(key in values for values in clients)]
    members: dict[tuple[Any, ...], list[int]] = {}
    for index, values in enumerate(clients):
        members.setdefault(tuple(map(values.get, ("site", *owners))), []).append(index)
    if not any(site for site, *_ in members):
        return []
    sites = [record for record in records if record.role == "site"]
    shown = owners + ["status"] * any(site.values.get("status") == "open" for site in sites)
    loads = [site.values.get("load") for site in sites]
    total = sum(_number(load, 0) for load in loads) or weights.sum()
    limited, rows = any("capacity" in site.values for site in sites), []
    for site, given in zip(sites, loads, strict=True):
        own = members.get((site.id, *map(site.values.get, owners)), [])
        load = _number(given, weights[own].sum())
        row = {"site": site.id, **{key: site.values.get(key) for key in shown}}
        row |= {"clients": len(own), "load": _amount(load), "share": _share(load / total)}
        if limited:
            capacity = _number(site.values.get("capacity"), np.inf)
            row["capacity"] = _amount(capacity) if capacity < np.inf else "no limit"
        rows.append((load, row | {"farthest": _amount(costs[own].max(), unit) if own else None}))
    return [row for _, row in sorted(rows, key=lambda each: -each[0])]


def _number(value: Any, default: float) -> float:
    return default if value is None or isinstance(value, str) else float(value)


def _amount(value: float, unit: str = "") -> str:
    """Four digits, but a large number is written out."""
    return (f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}") + f" {unit}" * bool(
        unit
    )


def _share(share: float) -> str:
    """Only all is 100%."""
    return "100%" if share >= 1 else f"{min(share, 0.999):.1%}"
