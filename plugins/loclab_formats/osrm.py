"""The JSON of routers' matrix services: OSRM, openrouteservice, GraphHopper and Valhalla."""

import math

import numpy as np

from loclab import Dataset, DataSettings, Field, Points, Reader, Source, unknown
from loclab_formats.contents.gaps import close_gaps, warn_if_wide

_UNITS = {"durations": "s", "times": "s", "distances": "m"}
_VALHALLA = {"time": "durations", "distance": "distances"}


class Osrm(Reader):
    """A reply of OSRM's table service. The sources are the clients, and `null` is unreachable."""

    name = "osrm"
    has_columns = True

    def recognises(self, source: Source) -> bool:
        if not source.text.lstrip().startswith("{"):
            return False
        keys = {key.casefold() for key in source.json}
        if not keys.isdisjoint(("problem", "clients", "sites", "costs", "vertices", "type")):
            return False
        return not keys.isdisjoint((*_UNITS, "sources_to_targets")) or keys >= {"code", "message"}

    def read(self, source: Source, settings: DataSettings) -> Dataset:
        document = source.document
        if (code := document.get("code")) and code.text().strip().casefold() != "ok":
            raise code.error(f"the router answered '{code.text()}', and gave no table")
        tables = _tables(document)
        if idle := settings.columns.keys() - {"cost"}:
            raise source.error(f"data.columns.{min(idle)} does not apply to a router's table")
        wanted = settings.columns.get("cost", next(iter(tables), "durations")).casefold()
        if (key := next((k for k in tables if wanted in (k, k[:-1])), None)) is None:
            raise source.error(f"data.columns.cost: {unknown('table', wanted, tables)}")
        costs = tables[key].matrix(least=0, null=math.nan)
        if not costs.size:
            raise tables[key].error("the matrix is empty")
        clients = _places(document.get("sources"), len(costs))
        sites = _places(document.get("destinations") or document.get("targets"), costs.shape[1])
        content = f"{key} from {len(clients):,} clients to {len(sites):,} sites, numbered from 1"
        others = [other for other in tables if other != key]
        source.note(content)
        source.record(
            part="",
            content=content,
            header=sites.ids,
            rows=[[f"{cost:g}" for cost in row] for row in costs[:5].tolist()],
            roles={"cost": key},
            unused=others,
        )
        if others and "cost" not in settings.columns:
            source.warn(f"the costs are the {key}; else set data.columns.cost={others[0]}")
        warn_if_wide(source, costs, settings)
        close_gaps(source, costs, clients, sites, "no route")
        same = len(clients) == len(sites) and not costs.diagonal().any()
        chosen_units = key == "distances" and not document.get("code")
        unit = "" if chosen_units else _UNITS[key]
        return Dataset(clients=clients, sites=None if same else sites, costs=costs, unit=unit)


def _tables(document: Field) -> dict[str, Field]:
    """Valhalla has its tables one level down, or an object for each pair."""
    inner = document.get("sources_to_targets") or document
    if isinstance(inner.value, list):
        pairs = [[cell.members() for cell in row.items()] for row in inner.items()]
        return {
            key: Field(
                [[pair.get(name) for pair in row] for row in pairs], inner.source, inner.path
            )
            for name, key in _VALHALLA.items()
        }
    return {key: table for key in _UNITS if (table := inner.get(key))}


def _places(listed: Field | None, count: int) -> Points:
    """The points as the router snapped them, if it gives them all."""
    items = [item for item in (listed.items() if listed else ()) if isinstance(item.value, dict)]
    places = [place for item in items if (place := item.get("location"))]
    if len(places) != count:
        return Points.numbered(count)
    xy = np.vstack([Field([each.value], each.source, each.path).matrix(1, 2) for each in places])
    return Points.numbered(count, xy).in_system("EPSG:4326")
