"""Files that go with the main one: clients, sites, vertices and zones."""

from pathlib import Path

import pytest

from loclab import DataSettings, InputError
from tests.plugins.formats.samples import EDGES, GRAPHML, PAIRS, POINTS, SQUARE, content


def test_sites_have_their_own_file_and_columns(read, write):
    sites = write("s.csv", "k,e,n\nmill,3,4\n")
    own = {"site_x": "e", "site_y": "n"}
    assert content(read("x,y\n0,0\n", sites=sites, columns=own))[1::2] == (("mill",), [[5]])
    shared = {"x": "e", "y": "n"}
    assert content(read("e,n\n0,0\n", sites=sites, columns=shared))[3] == [[5]]


@pytest.mark.parametrize("listed", ["id\nc\na\n", "c\na"])
def test_a_list_of_ids_picks_the_sites(read, write, listed):
    sites = write("s.csv", listed)
    assert content(read(SQUARE, sites=sites))[1::2] == (("c", "a"), [[4, 0], [1200.25, 2], [0, 4]])
    assert content(read(EDGES, sites=sites))[3] == [[3.5, 0], [2, 1.5], [0, 1200.25]]
    assert content(read("id,x,y\na,0,0\nb,0,4\nc,3,4", sites=sites))[3] == [[5, 0], [3, 4], [0, 5]]


def test_clients_join_a_matrix_by_the_column_that_holds_its_ids(read, write):
    clients = write("c.csv", "id,tag,lon,lat,pop\n1,c,1,1,30\n2,a,2,2,10\n3,b,3,3,20\n")
    data = read(SQUARE, clients=clients)
    order = ("c", "a", "b")
    assert content(data) == (order, order, [30, 10, 20], [[0, 4, 3], [4, 0, 1.5], [1200.25, 2, 0]])
    assert data.cost_table().sites.position(1) == (2, 2)


def test_clients_that_their_file_lacks_are_reported(read, write):
    data = read(PAIRS, clients=write("c.csv", "id,x,y\nb,0,0\n"))
    assert content(data) == (("b",), ("depot", "mill"), [2000], [[2, 1200.25]])
    assert "Left out, as the file of clients lacks them: a." in data.notes


def test_a_bare_matrix_follows_the_order_of_the_clients(read, write):
    data = read("0,1\n2,0\n", clients=write("c.csv", "id,weight\np,5\nq,6\n"))
    assert content(data) == (("p", "q"), ("p", "q"), [5, 6], [[0, 1], [2, 0]])


def test_a_vertex_table_gives_order_and_weights(read, write):
    vertices = write("v.csv", "node,people\nc,3\nb,2\na,1\n")
    ids, _, weights, costs = content(read(EDGES, vertices=vertices, columns={"weight": "people"}))
    assert (ids, weights, costs[2]) == (("c", "b", "a"), [3, 2, 1], [3.5, 1.5, 0])


def test_clients_on_every_vertex_lend_it_their_coordinates(read, write):
    data = read(EDGES, clients=write("c.csv", "id,x,y\nc,3,3\na,1,1\nb,2,2\n"))
    assert data.cost_table().sites.xy.tolist() == [[1, 1], [2, 2], [3, 3]]


def test_points_are_snapped_and_long_snaps_warned_of(read, write):
    clients = write("c.csv", "id,lon,lat,pop\n20,10.0001,50.001,3\nfar,10.1,50,4\nb,10.001,50,5\n")
    data = read(GRAPHML, "g.graphml", clients=clients)
    assert content(data)[3] == [[112, 184.125, 0], [72.125, 0, 140], [72.125, 0, 140]]
    assert any(n.startswith("Warning") and n.endswith(": far (7,076 m).") for n in data.notes)
    assert data.undirected_network().vertices.column("weight").tolist() == [0, 9, 3]


def test_degrees_are_not_measured_against_plane_coordinates(read, write):
    other = write("s.csv", "x,y\n690309,1976022\n")
    for data in (read("lon,lat\n10,50", sites=other), read(GRAPHML, "g.graphml", clients=other)):
        with pytest.raises(InputError, match=r"longitude and latitude but .* plane coordinates"):
            data.cost_table()


def test_the_largest_component_is_kept_on_request(read, write):
    roads = "from,to,length,oneway\nx,y,1,no\na,b,1,no\nb,c,1,no\nc,d,1,yes\n"
    with pytest.raises(InputError, match=r"\{a, b, c, d\}, \{x, y\}; data\.component=largest"):
        read(roads).undirected_network()
    assert read(roads, component="largest").undirected_network().vertices.ids == tuple("abcd")
    data = read(roads, component="strong", clients=write("c.csv", "id\nc\nx\n"))
    assert content(data) == (("c",), ("a", "b", "c"), [1], [[2, 1, 0]])
    assert any("3 of 6 vertices (x, y, d)" in note for note in data.notes)


@pytest.mark.parametrize("header", ["x0,y0,x1,y1", "X1,Y1,X2,Y2", "west,south,east,north"])
def test_zones_come_from_a_table(read, write, header):
    zones = write("z.csv", f"name,{header}\nlake,1,2,30,40\n")
    assert read(POINTS, zones=zones).forbidden.tolist() == [[1, 2, 30, 40]]
    assert read(POINTS, allowed=zones).allowed.tolist() == [[1, 2, 30, 40]]


def test_zones_that_cannot_matter_are_reported(read, write):
    data = read("x,y\n690309,1976022\n690000,1976000", zones=write("z.csv", "x0,y0,x1,y1\n1,2,3,4"))
    data.cost_table()
    assert data.notes[-2].startswith("Warning: no zone is near")
    assert data.notes[-1] == "This problem does not use the given zones."


@pytest.mark.parametrize(
    ("main", "setting", "text", "message"),
    [
        (EDGES, "vertices", "id\na\nb\n", r"table\.csv, line 3, column 'to': 'c' is no vertex"),
        (EDGES, "clients", "id\na\nbb\n", r"other\.csv, line 3, column 'id'.*did you mean 'b'"),
        (PAIRS, "sites", "id\nmil\n", r"other\.csv, line 2, column 'id': 'mil' is no site"),
        (POINTS, "zones", "x0,y0,x1,y1\n5,0,1,1", "line 2, column 'x1': the value is below 'x0'"),
        (POINTS, "zones", POINTS, r"data\.columns\.x0=HEADER"),
        (POINTS, "vertices", POINTS, r"data\.vertices needs a network"),
        (POINTS, "clients", POINTS, r"did you mean data\.sites"),
    ],
    ids=lambda value: value[:20],
)
def test_files_that_do_not_fit_together_are_refused(read, write, main, setting, text, message):
    with pytest.raises(InputError, match=message):
        read(main, **{setting: write("other.csv", text)})


def test_companion_paths_can_be_taken_from_a_folder(tmp_path):
    settings = DataSettings(sites="s.csv", zones=tmp_path / "z.csv", sheet="a").within(Path("runs"))
    assert settings.files() == {"sites": Path("runs/s.csv"), "zones": tmp_path / "z.csv"}
