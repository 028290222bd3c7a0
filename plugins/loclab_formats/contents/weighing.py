"""The one step that decides what a table lists, by weighing every reading that it allows.

The strongest reading is taken. One that is only likely is taken with a warning of its rivals.
Where two are equally strong, or none is even likely, the user is asked.
"""

import enum
import re
from collections.abc import Iterator

import numpy as np

from loclab import DataSettings, InputError
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.numerals import ABSENT, counts_up, readings
from loclab_formats.cells.questions import question
from loclab_formats.cells.vocabulary import KEYWORDS, KNOWN_NAMES, NAMES, SITES, TIMES, is_count
from loclab_formats.contents import margins
from loclab_formats.contents.coordinates import GLOBE, PLANE, has_coordinates, looks_like_degrees


class Strength(enum.IntEnum):
    POSSIBLE = 1
    LIKELY = 2
    CLEAR = 3


POSSIBLE, LIKELY, CLEAR = Strength
Claims = dict[str, Strength]
"""How strongly the table suggests each thing that it may list."""

_MEANINGS = {
    "points": "places with coordinates, where x runs east",
    "matrix": "a matrix of costs, with a column for each site",
    "pairs": "finished costs, where a pair without a row is unreachable",
    "edges": "a road network, where paths run over several rows",
}
_STREET_NAMES = {"length", "длина", "u", "v", "tail", "head", "fromnode", "initnode", "node1"}
_AXIS_WORDS = {"x", "y", "coord", "coords", "utm"}
_SERIAL = re.compile(r"[VX]?\d")
"""How pandas and R head the columns of a bare array, be it of costs or of coordinates."""
_MOST_STREETS = 5
"""Hardly a road network has more edges leaving each vertex, on average."""


def content_of(columns: Columns, settings: DataSettings) -> str:
    """What the table lists: `points`, `matrix`, `pairs` or `edges`."""
    content = settings.table or choose(columns, _claims(columns, settings))
    if content != "matrix" and settings.header is None:
        _require_header(columns)
    return content


def choose(columns: Columns, claims: Claims) -> str:
    strongest = max(claims.values(), default=POSSIBLE)
    best = [content for content, strength in claims.items() if strength == strongest]
    if len(best) > 1 and strongest > POSSIBLE:
        answers = {_settings(columns, content): _MEANINGS[content] for content in best}
        table = columns.table
        raise question(table.source, "cannot tell what the table lists", answers, table.header_line)
    if strongest == POSSIBLE or (best == ["points"] and _is_hunch(columns)):
        raise _unrecognised(columns)
    for rival in claims.keys() - set(best) if strongest == LIKELY else ():
        columns.table.source.warn(
            f"it is read as {_MEANINGS[best[0]]}; if it lists {_MEANINGS[rival].split(',')[0]}, "
            f"set {_settings(columns, rival)}"
        )
    return best[0]


def link_claims(columns: Columns, settings: DataSettings, located: bool) -> Claims:
    """For a table whose rows each link two places."""
    named = columns.named.keys()
    if columns.has("reverse_cost") and columns.has("from", "to"):
        return {"edges": CLEAR}
    if named & {"client", "site", "cost"}:
        return {"pairs": CLEAR}
    if columns.has("client", "site") and (columns.has("cost") or not located):
        if settings.vertices or named & {"length", "oneway"}:
            return {"edges": CLEAR}
        clients = columns.table.cells[:, columns.peek("client")[0]].tolist()
        assigned = located and len(set(clients)) == len(clients)
        return {"pairs": LIKELY, "points": LIKELY} if assigned else {"pairs": CLEAR}
    if columns.has("from", "to") and (columns.has("length") or not located or "from" in named):
        return _pairs_or_edges(columns, settings)
    if named & {"from", "to", "length", "oneway"}:
        return {"edges": CLEAR}
    mixed = columns.has("from", "site") or columns.has("client", "to")
    return {"pairs": CLEAR} if mixed and columns.has("cost", loosely=True) and not located else {}


def _claims(columns: Columns, settings: DataSettings) -> Claims:
    named = columns.named.keys()
    linked = named & {"client", "site", "cost", "from", "to", "length", "oneway"}
    if not linked and margins.heads_its_rows(columns.table):
        return {"matrix": CLEAR}
    if links := link_claims(columns, settings, has_coordinates(columns)):
        return links
    claims = dict((*_points_claim(columns), *_matrix_claim(columns)))
    if columns.has("cost") and max(claims.values(), default=POSSIBLE) == POSSIBLE:
        return {"pairs": CLEAR}
    return claims


def _points_claim(columns: Columns) -> Iterator[tuple[str, Strength]]:
    table = columns.table
    if has_coordinates(columns):
        unknown = [c for c, name in enumerate(columns.names[:20]) if name not in KNOWN_NAMES]
        costs = [c for c in unknown if table.is_numeric(c) and not is_count(table.header[c])]
        yield (
            "points",
            CLEAR if columns.has("weight") or not (costs[1:] or "z" in columns.names) else LIKELY,
        )
    elif has_coordinates(columns, loosely=True):
        yield "points", CLEAR
    elif any(map(columns.has, (*GLOBE, *PLANE))) or len(_axes(columns)) == 2:
        yield "points", LIKELY
    elif _axes(columns, roughly=True) or (
        len(table.header) < min(5, len(table)) and all(map(_SERIAL.fullmatch, table.header[1:]))
    ):
        yield "points", POSSIBLE


def _matrix_claim(columns: Columns) -> Iterator[tuple[str, Strength]]:
    table = columns.table
    square = margins.has_zero_diagonal(table)
    square = square or (margins.is_bare(table) and margins.has_zero_diagonal(table.headerless()))
    sample = [text for text in table.cells[:20, 1:20].flat if text.casefold() not in ABSENT]
    figures = [text for text in sample if margins.is_figure(text)]
    numeric = 2 * len(figures) >= len(sample)
    corner = columns.names[0] in margins.CORNERS or bool(columns.words[0] & SITES)
    if has_coordinates(columns):
        if columns.names[0] in NAMES["client"] and numeric:
            yield "matrix", POSSIBLE
    elif square or (corner and numeric and len(table.header) > 2 and not columns.has("cost")):
        yield "matrix", LIKELY


def _is_hunch(columns: Columns) -> bool:
    """Whether no header names a coordinate."""
    return not any(columns.has(axis, loosely=True) for axis in (*GLOBE, *PLANE))


def _axes(columns: Columns, roughly: bool = False) -> list[int]:
    """Two columns that seem to hold coordinates, by their headers or by their numbers."""
    table, axis_words = columns.table, _AXIS_WORDS.union(*(KEYWORDS[axis] for axis in GLOBE))
    numeric = [c for c in range(1, min(len(table.header), 8)) if table.is_numeric(c)]
    for pair in ({"e", "n"}, {"east", "north"}):
        named = [c for c in numeric if columns.names[c] in pair]
        if len(named) == 2 and {"w", "s", "west", "south"}.isdisjoint(columns.names):
            return sorted(named, key=columns.names.__getitem__)
    if len(named := [c for c in numeric if columns.words[c] & axis_words]) == 2:
        return named
    spare = [c for c in numeric if not is_count(table.header[c])]
    try:
        values = table.keeping(range(min(len(table), 200))).block(spare, signed=True, small=True)
    except InputError:
        return []
    aloof = np.abs(values).min(axis=0) > 2 * np.ptp(values, axis=0)
    for at in range(len(spare) - 1) if len(spare) < 4 and len(table) > 2 else ():
        both = values[:, at : at + 2]
        degrees = looks_like_degrees(both) or looks_like_degrees(both[:, ::-1])
        rough = roughly and ((both % 1).any() or aloof[at : at + 2].all())
        if aloof[at : at + 2].any() and (degrees or rough):
            return spare[at : at + 2]
    return []


def _pairs_or_edges(columns: Columns, settings: DataSettings) -> Claims:
    """Routers and road networks both write from, to and a number."""
    if settings.vertices or columns.has("oneway") or not columns.has("cost", loosely=True):
        return {"edges": CLEAR}
    table, ends = columns.table, [columns.peek(role)[0] for role in ("from", "to")]
    starts, stops = map(table.texts, ends)
    origins, destinations = set(starts), set(stops)
    pairs = {(start, stop) for start, stop in zip(starts, stops, strict=True) if start != stop}
    loops = {start for start, stop in zip(starts, stops, strict=True) if start == stop}
    shared = origins & destinations
    density = len(pairs) / max(1, len(origins) * len(destinations) - len(shared))
    streets = not _STREET_NAMES.isdisjoint(columns.names) or "length" in columns.named
    cost = columns.peek("cost", loosely=True)[0]
    routed = not streets and bool(
        columns.words[cost] & (TIMES | {"agg", "total"}) or columns.words[ends[0]] & {"id", "index"}
    )
    pairs_first = {"pairs": LIKELY, "edges": LIKELY if streets else POSSIBLE}
    edges_first = {"edges": LIKELY, "pairs": POSSIBLE}
    either = {"pairs": LIKELY, "edges": LIKELY}

    several = min(len(origins), len(destinations)) > 1
    places = len(origins | destinations)
    if (
        density == 1
        and several
        and len(pairs) > 3
        and "length" not in (*columns.names, *columns.named)
    ):
        return {"pairs": CLEAR}
    if len(pairs) < 2 and len(loops) < 2:
        return {"edges": CLEAR}
    if not shared:  # No row goes on from where another ends.
        if settings.clients and settings.sites:
            return {"pairs": LIKELY, "edges": POSSIBLE}
        if len(pairs) >= places:
            return pairs_first
        return either if routed and several else edges_first
    if 2 * len(loops) > len(shared) and (len(loops) > 1 or not streets):  # Few roads are loops.
        return pairs_first
    crowded = len(pairs) > _MOST_STREETS * len(origins)
    dense = density > 0.7 and len(pairs) > places
    if crowded or (routed and (loops or dense)):
        each_once = len(pairs) == places * (places - 1) // 2 == len(set(map(frozenset, pairs)))
        return edges_first if streets or each_once else either
    return edges_first if routed and density > 0.5 and len(pairs) > 3 else {"edges": CLEAR}


def _require_header(columns: Columns) -> None:
    """A header that has numbers wherever the rows do is probably the first of them."""
    table = columns.table
    heads = [name for column, name in enumerate(table.header[:20]) if table.is_numeric(column)]
    if (
        heads
        and all(map(readings, heads))
        and not counts_up(heads)
        and not any(map(columns.peek, ("id", "from", "client")))
    ):
        answers = {
            f"data.header={table.header_line}": "if it names the columns",
            "data.header=0": "if it holds data; the columns then go by their numbers",
        }
        doubt = "cannot tell whether this row is a header"
        raise question(table.source, doubt, answers, table.header_line)


def _settings(columns: Columns, content: str) -> str:
    """All that a reading needs, ready to paste."""
    if content != "points" or has_coordinates(columns, loosely=True):
        return f"data.table={content}"
    axes = _axes(columns, roughly=True) or [len(columns.names) - 2, len(columns.names) - 1]
    return " ".join(columns.setting(role, at) for role, at in zip(PLANE, axes, strict=True))


def _unrecognised(columns: Columns) -> InputError:
    points = "data.columns.x=HEADER data.columns.y=HEADER"
    points = _settings(columns, "points") if _axes(columns) else points
    answers = {
        points: "points; or name longitude and latitude",
        "data.columns.client=HEADER data.columns.site=HEADER data.columns.cost=HEADER": "costs",
        "data.columns.from=HEADER data.columns.to=HEADER data.columns.length=HEADER": "edges",
        "data.table=matrix": "a column of costs for each site",
    }
    doubt = (
        f"cannot tell what the table lists from its header: {columns.headers(columns.free())}; "
        "a setting such as data.columns.x=HEADER gives a column its role"
    )
    return question(columns.table.source, doubt, answers, columns.table.header_line)
