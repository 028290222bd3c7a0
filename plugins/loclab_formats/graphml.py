"""GraphML, as OSMnx and NetworkX save it."""

import dataclasses
import re
from typing import Any, NoReturn
from xml.parsers import expat

import numpy as np

from loclab import Dataset, DataSettings, InputError, Network, Points, Reader, Source
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.table import Table
from loclab_formats.cells.vocabulary import unit_in
from loclab_formats.contents.edges import read_lengths
from loclab_formats.contents.links import positions
from loclab_formats.contents.points import read_points

_MOST_DEPTH = 100
_ROOT = re.compile(r"<(\w+:)?graphml\b")
_CUT_SHORT = dict.fromkeys(("no element found", "unclosed token"), "the file ends too soon")
_OWN_ATTRIBUTES = {"node": ("id",), "edge": ("source", "target", "directed")}

Element = tuple[int, dict[str, str]]
"""The line of a node or an edge, and its attributes and data by name."""


class GraphMl(Reader):
    """A network whose nodes may have coordinates and weights, and whose edges have lengths."""

    name = "graphml"
    has_columns = True

    def recognises(self, source: Source) -> bool:
        return source.suffix == ".graphml" or bool(_ROOT.search(source.text, 0, 4096))

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        graph = _Graph(source)
        if crs := _system(source, graph.attributes.get("crs", ""), settings):
            kind: Any = "geographic" if crs.geographic else "plane"
            settings = dataclasses.replace(settings, coordinates=kind)
        for_edges = {role: name for role, name in settings.columns.items() if role == "length"}
        for_nodes = {role: name for role, name in settings.columns.items() if role != "length"}
        nodes = Columns(graph.table("node"), {**for_nodes, "id": "id"})
        data = read_points(nodes, settings, noun="vertices")
        assert data.clients is not None
        vertices = data.clients.in_system(crs.crs) if crs and crs.crs else data.clients
        edges = Columns(graph.table("edge"), for_edges)
        network = _network(edges, vertices)
        length = "" if (at := edges.used["length"]) is None else edges.table.header[at]
        unit = "m" if length == "length" and "osmid" in edges.names else unit_in(length)
        return Dataset(network=network, mentions=data.mentions, cells=data.cells, unit=unit)


def _system(source: Source, name: str, settings: DataSettings) -> Points | None:
    """A point in the system that the graph names, to tell what kind of system that is."""
    if not name or settings.coordinates:
        return None
    try:
        return Points.numbered(1, np.zeros((1, 2))).in_system(name)
    except InputError as error:
        source.warn(str(error))
        return None


def _network(columns: Columns, vertices: Points) -> Network:
    table = columns.table
    *ends, way = own = [table.header.index(name) for name in _OWN_ATTRIBUTES["edge"]]
    columns.set_aside(*own)
    tails, heads = (positions(table, end, vertices) for end in ends)
    network = Network(vertices, tails, heads, read_lengths(columns)[0])
    directed = np.isin(table.cells[:, way].tolist(), ("true", "1"))
    columns.report(f"{len(table):,} {'arcs' if directed.all() else 'edges'}")
    return network.with_reverse_arcs(~directed) if directed.any() else network


class _Graph:
    """The file's nodes and edges. NetworkX's reader gives no lines, and invents missing nodes."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.elements: dict[str, list[Element]] = {"node": [], "edge": []}
        self.attributes: dict[str, str] = {}
        self._keys: dict[str, dict[str, str]] = {}
        self._open: list[dict[str, str]] = [{}]
        self._text: list[str] = []
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not supported")
        text = source.text
        self._skipped = text.count("\n", 0, len(text) - len(text.lstrip()))
        try:
            parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            cause = _CUT_SHORT.get(reason := expat.ErrorString(error.code), reason)
            place = error.lineno + self._skipped, error.offset + 1
            raise source.error(f"invalid XML: {cause}", *place) from None

    def table(self, kind: str) -> Table:
        if not self.elements[kind]:
            raise self.source.error(f"the graph has no {kind}s")
        defaults = {
            key["attr.name"]: key["default"]
            for key in self._keys.values()
            if key.get("for", "all") in (kind, "all") and {"attr.name", "default"} <= key.keys()
        }
        records = [(line, defaults | own) for line, own in self.elements[kind]]
        return Table.of_records(self.source, records)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._text.clear()
        if len(self._open) > _MOST_DEPTH:
            self._refuse(f"nested more than {_MOST_DEPTH} deep")
        if tag == "hyperedge" or (tag == "graph" and self.attributes):
            self._refuse("expected one graph, without nested graphs or hyperedges")
        if tag == "graph":
            attributes = self.attributes = {"edgedefault": "undirected"} | attributes
        elif tag == "key":
            self._keys[attributes.get("id", "")] = attributes
        elif tag in self.elements:
            directed = self.attributes.get("edgedefault") == "directed"
            attributes.setdefault("directed", "true" if directed else "false")
            attributes = {name: attributes.get(name, "") for name in _OWN_ATTRIBUTES[tag]}
            self.elements[tag].append((self._line(), attributes))
        self._open.append(attributes)

    def _end(self, tag: str) -> None:
        tag, attributes = tag.rpartition(":")[2], self._open.pop()
        if tag == "default":
            self._open[-1]["default"] = "".join(self._text)
        elif tag == "data":
            if (key := self._keys.get(attributes.get("key", ""))) is None:
                self._refuse(f"the key '{attributes.get('key', '')}' is not declared")
            if (name := key.get("attr.name")) and name != "geometry":
                self._open[-1].setdefault(name, "".join(self._text))

    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._skipped

    def _refuse(self, cause: str) -> NoReturn:
        raise self.source.error(cause, self._line(), self._parser.CurrentColumnNumber + 1)
