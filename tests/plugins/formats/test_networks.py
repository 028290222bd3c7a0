from math import inf

import networkx as nx
import numpy as np
import pytest

from loclab import InputError, Network
from tests.plugins.formats.samples import DIMACS, EDGES, GRAPHML, TNTP, TRIPS, content


def test_an_edge_list_keeps_its_one_way_streets(read):
    assert content(read(EDGES))[3] == [[0, 1.5, 3.5], [1.5, 0, 2], [1200.25, 1201.75, 0]]
    assert content(read(EDGES.replace("b,c,2,yes", "c,b,2,-1"))) == content(read(EDGES))
    assert content(read(EDGES, directed=False))[3][2] == [3.5, 2, 0]
    assert content(read(EDGES, travel="from-sites"))[3][0] == [0, 1.5, 1200.25]


def test_edges_are_two_way_unless_most_are_listed_twice(read):
    path = "u,v,length\na,b,1\nb,c,2\n"
    assert content(read(path))[3][2] == [3, 2, 0]
    assert content(read(path, directed=True))[3][2] == [inf, inf, 0]
    assert content(read(path + "b,a,1\n"))[3][2] == [inf, inf, 0]


def test_absent_lengths_come_from_the_coordinates_or_count_one(read, write):
    vertices = write("v.csv", "id,x,y\nb,3,4\na,0,0\n")
    assert read("from,to\na,b\n", vertices=vertices).network.lengths.tolist() == [5]
    assert read("from,to\na,b\n").network.lengths.tolist() == [1]
    with pytest.raises(InputError, match=r"data\.columns\.length=HEADER, choosing from 'Laenge'"):
        read("from,to,Laenge\na,b,7\n")


def test_graphml_as_osmnx_saves_it(read):
    data = read(GRAPHML, "streets.graphml")
    ids, _, weights, costs = content(data)
    assert (ids, weights) == (("10", "20", "30"), [1, 1, 5])
    assert costs == [[0, 72.125, 212.125], [72.125, 0, 140], [112, 184.125, 0]]
    assert data.network.vertices.geographic
    assert data.undirected_network().lengths.tolist() == [72.125, 140, 112]
    assert "2 one-way edges of 3 are taken as two-way" in data.notes[-1]
    assert not read(GRAPHML.replace("4326", "32632"), "utm.graphml").network.vertices.geographic


@pytest.mark.parametrize("directed", [False, True])
def test_graphml_agrees_with_networkx(read, directed):
    graph = nx.gnm_random_graph(12, 30, seed=1, directed=directed)
    for number, edge in enumerate(graph.edges):
        graph.edges[edge]["weight"] = 1 + number / 8
    data = read("\n".join(nx.generate_graphml(graph)), "random.graphml")
    assert np.array_equal(data.cost_table().costs, nx.floyd_warshall_numpy(graph))
    assert np.array_equal(data.cost_table().costs, Network.from_networkx(graph).distances())


def test_dimacs_with_its_coordinates(read, write):
    places = "p aux sp co 3\nv 1 -73530767 41085396\nv 2 -73530538 41086098\nv 3 -73519366 41048796"
    data = read(DIMACS, "roads.gr", vertices=write("roads.co", places))
    assert content(data)[3] == [[0, 5, 12], [5, 0, 7], [20, 25, 0]]
    assert data.network.vertices.geographic
    assert data.network.vertices.position(0) == (-73.530767, 41.085396)


def test_tntp_paths_do_not_pass_through_zones(read, write):
    trips = write("city_trips.tntp", TRIPS)
    clients, sites, weights, costs = content(read(TNTP, "city_net.tntp", trips=trips))
    assert (clients, sites, weights) == (("1", "2"), ("1", "2", "3", "4"), [30, 7.5])
    assert costs == [[0, 2, 1, 11], [12, 0, 11, 1]]
    times = read(TNTP, "city_net.tntp", columns={"length": "free_flow_time"})
    assert content(times)[3][0] == [0, 1, 0.5, 2.5]


def test_trips_that_do_not_add_up_are_refused(read, write):
    with pytest.raises(InputError, match=r"line 6: the trips add up to 30\.0, not the declared 37"):
        read(TNTP, "net.tntp", trips=write("trips.tntp", TRIPS[: TRIPS.index("Origin 2")]))


ENTITY = '<!DOCTYPE g [<!ENTITY a "aaaa">]>\n<graphml>&a;</graphml>'


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("e.csv", EDGES.replace("yes", "maybe"), "line 3, column 'oneway': expected yes or no"),
        ("e.csv", EDGES.replace(",2,", ",-2,"), "line 3, column 'length': expected a number of"),
        ("g.graphml", GRAPHML.replace('target="30"', 'target="4"'), "line 15, column 'target'"),
        ("g.graphml", GRAPHML.replace('<data key="d3">140</data>', ""), "line 15, column 'length'"),
        ("g.graphml", GRAPHML.replace('node id="20"', 'node id="10"'), "line 10, column 'id'"),
        ("g.graphml", GRAPHML[:-60], r"line \d+, column \d+: invalid XML: the file ends too soon"),
        ("g.graphml", ENTITY, "XML entities are not supported"),
        ("g.graphml", "<graphml>" + "<a>" * 500, "nested more than 100 deep"),
        ("r.gr", DIMACS.replace("a 3 1", "a 4 1"), "line 6, column 'tail': expected a number from"),
        ("r.gr", DIMACS.replace("a 3 1 20\n", ""), "line 5: 4 arcs are declared, but 3 follow"),
        ("r.gr", DIMACS[:-4], "line 6: expected 'a TAIL HEAD LENGTH'"),
        ("r.gr", DIMACS.replace("sp 3", "sp 3000000000"), "3,000,000,000 vertices are declared"),
        ("n.tntp", TNTP.replace("4 3 900", "4 9 900"), "line 12, column 'term_node'"),
        ("n.tntp", TNTP[:-7], "line 13, column 'free_flow_time': the file is cut short"),
        ("t.tntp", TRIPS, "give the _net file first"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_network_is_pointed_at(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


def test_a_format_without_columns_refuses_to_have_them_named(read):
    with pytest.raises(InputError, match="the dimacs format has no columns"):
        read(DIMACS, "roads.gr", columns={"length": "time"})
