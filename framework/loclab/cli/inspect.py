"""Show how a file is read, without solving: its rows, its columns' roles and the problems that fit.

example:
  loclab inspect towns.csv data.sites=depots.csv data.columns.weight=households
"""

import argparse
import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from loclab.cli import settings
from loclab.cli.summary import aligned
from loclab.core.errors import InputError, listing
from loclab.data.dataset import Dataset
from loclab.data.reader import DataSettings
from loclab.data.source import Reading, Source
from loclab.data.systems import system
from loclab.files import or_sample
from loclab.fitting import fits
from loclab.loading import read, reader_of

_MOST_COLUMNS = 10
_MOST_ROWS = 5
_MOST_CHARACTERS = 24


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, help="a file in any format that loclab reads")
    settings.add_overrides(parser, "data.KEY=..., as in solve")
    parser.add_argument("--json", action="store_true", help="print it as one JSON object")


def main(arguments: argparse.Namespace) -> int:
    config = settings.composed(arguments.overrides, ("data", "problem"))
    path, reading = or_sample(arguments.instance), DataSettings.of(config["data"])
    try:
        data = read(path, reading)
    except InputError:
        if not arguments.json:
            _show_cells(path, reading)
        raise
    report = {
        "file": str(path),
        "format": reading.format or reader_of(Source(path, reading.encoding)).name,
        "holds": list(_parts(data)),
        "system": data.crs,
        "tables": [{**each._asdict(), "file": str(each.file)} for each in _readings(data)],
        "notes": data.notes,
        "problems": {name: fit._asdict() for name, fit in fits(data).items()},
    }
    print(json.dumps(report) if arguments.json else _in_words(report, data))
    return 0


def _in_words(report: dict[str, Any], data: Dataset) -> str:
    lines = [("file", f"{report['file']} ({report['format']})")]
    lines += [("holds", ", ".join(report["holds"]) or "only keys of its problem")]
    if data.crs:
        lines.append(("system", f"{system(data.crs).title} ({data.crs[:40]})"))
    elif data.located():
        lines.append(("system", "plane coordinates"))
    lines += [("note", note) for note in data.notes]
    needs, refused = [], dict[str, list[str]]()
    for name, fit in report["problems"].items():
        if fit["reason"]:
            refused.setdefault(fit["reason"], []).append(name)
        else:
            needs.append([f"problem={name}", " ".join(f"problem.{key}=" for key in fit["needs"])])
    blocks = [aligned(lines), *map(_table, _readings(data))]
    blocks.append(f"problems that fit\n{aligned(needs or [['none']], '  ')}")
    if refused:
        reasons = [[f"{', '.join(names)}: {reason}"] for reason, names in refused.items()]
        blocks.append(f"others\n{aligned(reasons, '  ')}")
    return "\n\n".join(blocks)


def _parts(data: Dataset) -> Iterator[str]:
    if network := data.network:
        kind = "one-way arcs" if network.directed else "edges"
        yield f"{len(network.vertices):,} vertices, {len(network.lengths):,} {kind}"
    if data.costs is not None:
        yield "costs from {:,} clients to {:,} sites".format(*data.costs.shape)
    else:
        sides = {"clients": data.clients, "sites": data.sites}
        yield from (f"{len(points):,} {side}" for side, points in sides.items() if points)
    for kind, zones in (("forbidden", data.forbidden), ("allowed", data.allowed)):
        if zones is not None:
            yield f"{len(zones):,} {kind} rectangles"


def _readings(data: Dataset) -> list[Reading]:
    """Those of the file's tables. A format without any is shown by its first points."""
    points = data.clients or (data.network.vertices if data.network else None)
    if data.readings or not points:
        return data.readings
    axes = () if points.xy is None else ("longitude", "latitude") if points.geographic else "xy"
    rows = []
    for row, name in enumerate(points.ids[:_MOST_ROWS]):
        numbers = (*(points.position(row) or ()), *(each[row] for each in points.columns.values()))
        rows.append([name, *(f"{number:.10g}" for number in numbers)])
    header, content = ["id", *axes, *points.columns], "clients" if data.clients else "vertices"
    return [Reading(Path(data.source), "", content, header, rows, {}, list(points.unread))]


def _table(reading: Reading) -> str:
    roles = [
        "+".join(role for role, column in reading.roles.items() if column == header)
        for header in reading.header
    ]
    marks = [[f"[{role}]" * bool(role) for role in roles]] * any(roles)
    part = f", '{reading.part}'" * bool(reading.part)
    title = aligned([[f"{reading.file.name}{part}: {reading.content}"]])
    unused = aligned([[f"unused columns: {listing(reading.unused, 30) or 'none'}"]], "  ")
    return f"{title}\n{_grid([reading.header, *marks, *reading.rows])}\n{unused}"


def _grid(rows: list[Any]) -> str:
    """The first columns, and any others that the second row marks with a role."""
    width, marks = len(rows[0]), rows[min(1, len(rows) - 1)]
    shown = [c for c in range(width) if c < _MOST_COLUMNS or marks[c].startswith("[")][:20]
    cut = ([_short(row[c]) for c in shown] + ["..."] * (len(shown) < width) for row in rows)
    return aligned(list(cut), "  ")


def _short(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else f"{text[: _MOST_CHARACTERS - 3]}..."


def _show_cells(path: Path, reading: DataSettings) -> None:
    """The first rows help to answer the question that follows."""
    with contextlib.suppress(InputError):
        source = Source(path, reading.encoding)
        sheet = reader_of(source).read_sheet(source, reading)
        print(_grid([sheet.header, *sheet.cells[:_MOST_ROWS].tolist()]), flush=True)
