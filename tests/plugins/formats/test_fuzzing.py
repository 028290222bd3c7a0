"""A damaged file gives sound data or an InputError: no other exception, and no warning."""

import contextlib
import os
import random
import re

import numpy as np
import pytest

from loclab import InputError
from tests.plugins.formats.samples import EDGES, FILES, POINTS, SQUARE, TNTP, TRIPS
from tests.plugins.formats.test_geojson import ELL, FRAME, collection

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("LOCLAB_FUZZ_ROUNDS", "100"))
SCRAPS = [
    *(bytes([byte]) for byte in b"\0\n\r\t ,;:.\"'<>[]{}-~#0\xff\xd0"),
    *b"nan inf -1 1e308 1e999 1e-320 99999999999999999999 1,234 null true [] {} x id".split(),
    *(text.encode() for text in ("²", "٣", "\u2028", '"\\ud800"', "9" * 5000, "[" * 2000)),
]
ZONES = collection(("Polygon", [ELL]), ("MultiPolygon", [FRAME]), ("Point", [1, 2]))
BENCHMARKS = {
    "pmed.txt": "3 3 1\n1 2 5\n2 3 4\n1 3 7\n",
    "three.tsp": "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n"
    "1 0 0\n2 3 4\n3 6.5 1\nEOF\n",
    "listed.tsp": "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    "EDGE_WEIGHT_SECTION\n1 2\n3\nEOF\n",
    "library.txt": "FILE: small.txt\n2 2 0\n1 3000 0 5\n2 3000 5 0\n",
    "cap.txt": "3 2\n9 4.\n8 5.\n9 2.\n3\n1 2\n3\n4\n2 1\n7\n",
    "single.txt": "3 2\n9 8 9\n4 5 2\n3 4\n1 2 3\n2 1 7\n",
    "median.dat": "3 2\n0 0 9 4\n1 5 9 2\n-3 2 9 1\n",
}
EXPORTS = {
    "wkt.csv": 'name,geom\na,POINT (1 2)\nb,"POLYGON ((0 0, 4 0, 0 3, 0 0))"\nc,POINT (3 4)\n',
    "ways.csv": 'u,v,cost,reverse_cost,geom\na,b,1,-1,"LINESTRING (0 0, 1 1)"\n'
    'b,c,2,3,"LINESTRING (1 1, 2 1, 2 3)"\n',
    "roads.geojson": collection(
        ("LineString", [[0, 0], [1, 0], [2, 0]]),
        ("MultiLineString", [[[1, 0], [1, 3]]]),
        crs="EPSG:3857",
    ),
    "pivot.csv": "site,q,r,All\nclient,,,\na,0:10,NA,0:10\nb,0:01,0:02,0:03\nAll,1,2,3\n",
    "tabs.txt": "\tx\t\ty\t\tpop\n0\t1\t2\t3\n1\t4\t5\t6\n",
    "osrm.json": '{"code": "Ok", "durations": [[0, null]], "sources": [{"location": [5, 52]}]}',
}
COMPANIONS = {
    "trips": ("net.tntp", TNTP, "trips.tntp", TRIPS),
    "vertices": ("net.tntp", TNTP, "node.tntp", "node X Y ;\n1 0 0 ;\n2 1 0 ;\n3 1 1 ;\n4 2 2 ;"),
    "clients": ("square.csv", SQUARE, "c.csv", "id,lon,lat,pop\na,1,2,3\nb,4,5,6\nc,7,8,9\n"),
    "sites": ("edges.csv", EDGES, "s.csv", "id,x,y\na,1,2\nc,3,4\n"),
    "open": ("points.csv", POINTS, "o.csv", "id,x,y\n007,30.25,1259.5\nold,3,4\n"),
    "zones": ("points.csv", POINTS, "z.geojson", ZONES),
    "allowed": ("points.csv", POINTS, "z.csv", "x0,y0,x1,y1\n0,0,50,60\n"),
}


def mutated(text, rng):
    """Cut the file, or drop, repeat, replace or insert a few of its words or lines."""
    data = text.encode()
    for _ in range(rng.randint(1, 3)):
        parts = re.findall(rng.choice([rb"[\w.]+|\W", rb".*\n?", rb'"[^"]*"|[^"]']), data) or [b""]
        at, scrap = rng.randrange(len(parts)), rng.choice(SCRAPS)
        edits = [b"", parts[at] * 2, scrap, scrap, scrap + parts[at], rng.choice(parts)]
        parts[at] = rng.choice(edits)
        data = b"".join(parts if rng.random() < 0.9 else parts[:at])
    return data


def check_views(data):
    with contextlib.suppress(InputError):
        clients, sites, costs = data.cost_table()
        assert costs.shape == (len(set(clients.ids)), len(set(sites.ids)))
        assert costs.size and not np.isnan(costs).any()
        assert np.isfinite(clients.column("weight")).all()
    with contextlib.suppress(InputError):
        assert np.isfinite(data.plane()[1]).all()
    with contextlib.suppress(InputError):
        assert (data.undirected_network().lengths >= 0).all()


@pytest.mark.parametrize(
    ("name", "text"),
    {**FILES, **BENCHMARKS, **EXPORTS, "z.geojson": ZONES}.items(),
    ids=lambda v: v[:12],
)
def test_a_damaged_file_is_read_or_refused(read, name, text):
    rng = random.Random(name)
    for _ in range(ROUNDS // 3 if name in EXPORTS else ROUNDS):
        try:
            check_views(read(mutated(text, rng), name))
        except InputError as error:
            assert name in str(error)


@pytest.mark.parametrize("setting", COMPANIONS)
def test_a_damaged_companion_is_read_or_refused(read, write, setting):
    main_name, main, name, text = COMPANIONS[setting]
    rng = random.Random(setting)
    for _ in range(ROUNDS):
        try:
            check_views(read(main, main_name, **{setting: write(name, mutated(text, rng))}))
        except InputError as error:
            assert name in str(error)
