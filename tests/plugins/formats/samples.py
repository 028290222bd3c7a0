"""A small file of each kind, and what is needed to compare two readings of one."""

import json

import numpy as np

POINTS = """id,x,y,weight
Москва,1037.5,55.25,12600
007,30.25,1259.5,5400
060750479.01,49.5,55.75,1250
"""
MATRIX = """,depot,mill
a,1.5,4
b,2,1200.25
c,3,inf
"""
SQUARE = """town,a,b,c
a,0,1.5,4
b,2,0,1200.25
c,4,3,0
"""
PAIRS = """origin,destination,distance,demand
a,depot,1.5,10
a,mill,4,10
b,depot,2,2000
b,mill,1200.25,2000
"""
EDGES = """from,to,length,oneway
a,b,1.5,no
b,c,2,yes
c,a,1200.25,no
"""
GEOJSON = json.dumps(
    {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": {"name": name, "population": people},
                "geometry": {"type": "Point", "coordinates": place},
            }
            for name, people, place in [("Köln", 30, [6.96, 50.94]), ("007", 20, [7.1, 50.73])]
        ],
    },
    indent=1,
    ensure_ascii=False,
)
GRAPHML = """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="graph" attr.name="crs" attr.type="string" />
  <key id="d1" for="node" attr.name="x" attr.type="string" />
  <key id="d2" for="node" attr.name="y" attr.type="string" />
  <key id="d3" for="edge" attr.name="length" attr.type="string" />
  <key id="d4" for="node" attr.name="demand" attr.type="double"><default>1</default></key>
  <graph edgedefault="directed">
    <node id="10"><data key="d1">10.0</data><data key="d2">50.0</data></node>
    <node id="20"><data key="d1">10.001</data><data key="d2">50.0</data></node>
    <node id="30"><data key="d1">10.0</data><data key="d2">50.001</data>
      <data key="d4">5</data></node>
    <edge source="10" target="20" id="0"><data key="d3">72.125</data></edge>
    <edge source="20" target="10" id="0"><data key="d3">72.12500000000001</data></edge>
    <edge source="20" target="30" id="0"><data key="d3">140</data></edge>
    <edge source="30" target="10" id="0"><data key="d3">112</data></edge>
    <data key="d0">epsg:4326</data>
  </graph>
</graphml>
"""
DIMACS = """c three junctions
p sp 3 4
a 1 2 5
a 2 1 5
a 2 3 7
a 3 1 20
"""
TNTP = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 6
<END OF METADATA>

~ init_node term_node capacity length free_flow_time ;
1 3 900 1 0.5 ;
3 2 900 1 0.5 ;
2 4 900 1 0.5 ;
3 4 900 10 2 ;
4 3 900 10 2 ;
3 1 900 1 0.5 ;
"""
TRIPS = """<NUMBER OF ZONES> 2
<TOTAL OD FLOW> 37.5
<END OF METADATA>

Origin 1
  1 : 0.0; 2 : 30.0;
Origin 2
  1 : 7.5;
"""
NATIVE = json.dumps(
    {
        "problem": "p-median",
        "vertices": [{"id": "Тверь", "weight": 2.5}, {"id": "007", "weight": 1200}],
        "edges": [{"from": "Тверь", "to": "007", "length": 3}],
    },
    indent=1,
    ensure_ascii=False,
)

FILES = {
    "points.csv": POINTS,
    "matrix.csv": MATRIX,
    "square.csv": SQUARE,
    "pairs.csv": PAIRS,
    "edges.csv": EDGES,
    "towns.geojson": GEOJSON,
    "streets.graphml": GRAPHML,
    "roads.gr": DIMACS,
    "city_net.tntp": TNTP,
    "native.json": NATIVE,
}


def content(data):
    """All that a site problem learns from a dataset."""
    clients, sites, costs = data.cost_table()
    weights = clients.column("weight")
    return clients.ids, sites.ids, weights.tolist(), np.round(costs, 6).tolist()


def warnings_of(data):
    return "\n".join(note for note in data.notes if note.startswith("Warning:"))
