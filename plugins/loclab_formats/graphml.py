"""GraphML, as OSMnx and NetworkX save it."""

import dataclasses
import re
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from loclab import Dataset, DataSettings, Network, Reader, Source
from loclab_formats.columns import Columns
from loclab_formats.coordinates import names_degrees
from loclab_formats.edges import positions, read_lengths
from loclab_formats.points import read_points
from loclab_formats.table import Table

_MOST_DEPTH = 100
_ENDS = ("source", "target")
_OWN_ATTRIBUTES = {"node": ("id",), "edge": (*_ENDS, "directed")}

Element = tuple[int, dict[str, str]]
"""The line of a node or an edge, and its attributes and data by name."""


class GraphMl(Reader):
    """A network whose nodes may have coordinates and weights, and whose edges have lengths."""

    name = "graphml"
    has_columns = True

    def recognises(self, source: Source) -> bool:
        return source.suffix == ".graphml" or bool(
            re.search(r"<(\w+:)?graphml\b", source.text[:4096])
        )

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        graph = _Graph(source)
        for kind, elements in graph.elements.items():
            if not elements:
                raise source.error(f"the graph has no {kind}s")
        if (system := graph.attributes.get("crs")) and not settings.coordinates:
            settings = dataclasses.replace(
                settings, coordinates="geographic" if names_degrees(system) else "plane"
            )
        for_edges = {role: name for role, name in settings.columns.items() if role == "length"}
        for_nodes = {role: name for role, name in settings.columns.items() if role != "length"}
        nodes = Columns(graph.table("node"), {**for_nodes, "id": "id"})
        data = read_points(nodes, settings, noun="vertices")
        vertices, table = data.clients, graph.table("edge")
        assert vertices is not None
        edges = Columns(table, for_edges)
        tails, heads = (positions(table, table.header.index(end), vertices) for end in _ENDS)
        edges.set_aside(*(table.header.index(end) for end in _ENDS))
        network = Network(vertices, tails, heads, read_lengths(edges))
        edges.report(f"{len(table):,} edges")
        directed = np.isin(table.cells[:, table.header.index("directed")].tolist(), ("true", "1"))
        if directed.any():
            network = network.with_reverse_arcs(~directed)
        return Dataset(network=network, mentions=data.mentions)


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
            cut_short = (
                error.lineno + self._skipped >= text.rstrip().count("\n") + 1
                and len(self._open) > 1
            )
            cause = "the file ends too soon" if cut_short else expat.ErrorString(error.code)
            raise source.error(
                f"invalid XML: {cause}", error.lineno + self._skipped, error.offset + 1
            ) from None

    def table(self, kind: str) -> Table:
        defaults = {
            key["attr.name"]: key["default"]
            for key in self._keys.values()
            if key.get("for", "all") in (kind, "all") and {"attr.name", "default"} <= key.keys()
        }
        return Table.of_records(
            self.source, [(line, defaults | own) for line, own in self.elements[kind]]
        )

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
            attributes.setdefault(
                "directed", str(self.attributes.get("edgedefault") == "directed").lower()
            )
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
