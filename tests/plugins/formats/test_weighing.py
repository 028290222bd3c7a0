"""What a table is read as: without a word, with a warning, or only after a question."""

from math import inf

import pytest

from loclab import InputError
from tests.plugins.formats.samples import FILES, content, warnings_of

COSTS = [[1, 2], [3, 4], [5, 6]]
APART = [[0, 5], [5, 0]]


@pytest.mark.parametrize("name", FILES)
def test_a_plain_file_draws_no_warning(read, name):
    assert not warnings_of(read(FILES[name], name))


@pytest.mark.parametrize(
    ("table", "doubt", "answers"),
    [
        ("from_id,to_id,time\n1,7,5\n2,7,4\n2,8,1", "what the table lists", ["data.table=pairs"]),
        (
            "customer,cust_x,cust_y\na,0,0\nb,3,4",
            "lists",
            ["data.columns.x=cust_x data.columns.y="],
        ),
        ("site,a,b\nq,1,2\nr,3,4", "transposed", ["data.transpose=true", "data.transpose=false"]),
        ("client,site,km,x,y\na,q,1,0,0\nb,q,2,3,4", "lists", ["data.table=points"]),
        ("client,site,Walk time,Bus time\na,q,1,2", "the cost", ["data.columns.cost='Bus time'"]),
        ("x,y,pop,pop\n1,2,3,4", "the weight", ["data.columns.weight=3", "data.columns.weight=4"]),
    ],
)
def test_two_plausible_readings_are_put_to_the_user(read, table, doubt, answers):
    with pytest.raises(InputError, match=doubt) as caught:
        read(table)
    assert all(f"\n  {answer}" in str(caught.value) for answer in answers)


@pytest.mark.parametrize(
    ("table", "answer"),
    [
        ("0,1\n1,2\n3,4\n5,6", {"header": 1}),
        ("h1,1,2\nh2,3,4\nh3,5,6", {"header": 0}),
        ("Quay,Mill\n1,2\n3,4\n5,6", {"columns": {"id": "none"}}),
    ],
)
def test_the_margins_of_a_matrix_are_asked_about(read, table, answer):
    with pytest.raises(InputError, match="cannot tell whether"):
        read(table, table="matrix")
    assert content(read(table, table="matrix", **answer))[3] == COSTS


def test_without_a_header_columns_go_by_their_numbers(read):
    table, columns = "a,0,0\nb,3,4", {"x": "2", "y": "3"}
    with pytest.raises(InputError, match=r"data\.header=0"):
        read("a,7,8\nb,3,4", columns=columns)
    assert content(read(table, columns=columns, header=0))[::3] == (("a", "b"), APART)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("from,to,km\nhub,a,1\nhub,b,2", "data.table=pairs"),
        ("from,to,km\na,a,0\nb,b,0\nc,c,0\na,b,1\nb,c,2", "data.table=edges"),
        ("client,site,distance,duration\na,q,1,2", "data.columns.cost=duration"),
        ("origin,destination,km\nq,a,1\nq,b,2", "data.transpose=true"),
        ("client,beds,Quay,Mill\na,900,1,2", "data.columns.weight=beds"),
        ("client,lat,lon,Quay,Mill\na,52,5,1,2", "data.table=matrix"),
        ("x,y,households\n0,0,5", "can name one of 'households'"),
        ("id,x,y,status\na,0,0,Existing", "data.columns.status=status"),
        ("name,x,y\na,1,2\na,1,2", "1 rows repeat"),
        ("x,y\n37.7712,-122.4123\n37.8012,-122.2712", "axes swapped"),
    ],
)
def test_a_guess_that_is_usually_right_is_kept_with_a_warning(read, table, warning):
    assert warning in warnings_of(read(table))


@pytest.mark.parametrize(
    "table",
    [
        "x\t\ty\t\tpop\n0\t0\t5\n3\t4\t6",
        "name\t\tx\ty\tpop\nAsh\t\t0\t0\t5\nLong name\t3\t4\t6",
        "name\tx\ty\tpop\nAsh\t\t0\t0\t5\nElm\t\t3\t4\t6",
        "\tx\t\ty\tpop\n0\t0\t0\t5\t\n1\t3\t4\t6\t\n",
        "id\tx\ty\tnote\tpop\na\t0\t0\t\t5\nb\t3\t4\t\t6",
        "X,x,y,pop\n1,0,0,5\n2,3,4,6",
        "X,X.1,Y,pop\n1,0,0,5\n2,3,4,6",
        "x,easting,northing,pop\n1.0,0,0,5\n2.0,3,4,6",
        "X,Y,pop\n1,0,5\n4,4,6",
        "x,y,Population (rank),Total population\n0,0,2,5\n3,4,1,6",
        "x,y,Population (per km2),inhabitants_2020\n0,0,2,5\n3,4,1,6",
        "Kind,Form,x,y,POP\nStore,Town,0,0,5\nSite,City,3,4,6",
        "name,x,y,pop\nTotal,,,11\na,0,0,5\nb,3,4,6",
        "id,name,x,y,pop\n,a,0,0,5\n,a,3,4,6\n",
    ],
)
def test_each_column_finds_its_role(read, table):
    assert content(read(table))[2:] == ([5, 6], APART)


def test_a_name_that_repeats_or_is_absent_takes_the_number_of_its_row(read):
    assert read("town,x,y\na,0,0\nb,1,1\na,2,2\n,3,3").clients.ids == ("a-1", "b", "a-3", "4")
    assert read("id,name,x,y\n1,a,0,0\n1,b,1,1").clients.ids == ("a", "b")


@pytest.mark.parametrize(
    "table",
    [
        "client,q,r,Average\na,1,2,1.5\nb,3,4,3.5\nc,5,6,5.5",
        "client,q,r,Total\na,1,2,3\nb,3,4,7\nc,5,6,11\nTotal,9,12,21",
        "client,q,r,Remarks\na,1,2,checked\nb,3,4,\nc,5,6,\nSource: our survey\n",
        "client,name,q,r\n1,a,1,2\n2,b,3,4\n3,c,5,6",
        "client,Sales Office,People's Park\na,1,2\nb,3,4\nc,5,6",
        "client,q,Total\na,1,2\nb,3,4\nc,5,6",
        "\t\tq\tr\na\t1\t2\nb\t3\t4\nc\t5\t6",
        "q\tr\na\t1\t2\nb\t3\t4\nc\t5\t6",
    ],
)
def test_only_the_sites_of_a_matrix_are_sites(read, table):
    assert content(read(table))[2:] == ([1, 1, 1], COSTS)


def test_a_transposed_table_is_turned_on_request_or_by_its_companion(read, write):
    wide = ",a,b,c\nq,1,3,5\nr,2,4,6\n"
    right = (("a", "b", "c"), ("q", "r"), [7, 8, 9], COSTS)
    assert content(read(wide + "population,7,8,9", transpose=True)) == right
    assert content(read(wide, clients=write("c.csv", "id,pop\na,7\nb,8\nc,9"))) == right
    long = "origin,destination,km,pop\nq,a,1,7\nq,b,3,8\nq,c,5,9\nr,a,2,7\nr,b,4,8\nr,c,6,9"
    assert content(read(long, transpose=True)) == right


@pytest.mark.parametrize("gap", ["", "NA", "nan", "NULL", "#N/A", "-"])
def test_a_cost_that_is_not_there_is_unreachable(read, gap):
    for table in (f",q,r\na,1,{gap}\nb,3,4\n", f"client,site,km\na,q,1\na,r,{gap}\nb,q,3\nb,r,4"):
        data = read(table)
        assert data.costs.tolist() == [[1, inf], [3, 4]] and "unreachable" in warnings_of(data)


def test_a_place_is_0_from_itself_but_a_shared_number_is_no_place(read):
    assert read("client,site,km\na,b,1\nc,a,2\nd,a,2").costs[0].tolist() == [1, 0]
    assert read("client,1,2\n1,4,9\n2,7,\n").costs.tolist() == [[4, 9], [7, inf]]


@pytest.mark.parametrize(
    ("cells", "costs", "unit"),
    [
        (("00:12:30", "0 days 01:00:00"), [750, 3600], "s"),
        (("PT1M5S", "750s"), [65, 750], "s"),
        (("12 mins", "1 hour 5 mins"), [12, 65], "min"),
        (("800 m", "5.3 km"), [800, 5300], "m"),
    ],
)
def test_costs_may_carry_their_units(read, cells, costs, unit):
    data = read("origin,destination,cost\na,q,{}\nb,q,{}".format(*cells))
    assert (data.costs.ravel().tolist(), data.unit) == (costs, unit)


def test_a_bare_number_among_durations_is_refused(read):
    with pytest.raises(InputError, match="line 3, column 'time': expected a cost with its unit"):
        read("origin,destination,time\na,q,00:12:30\nb,q,5")


def test_pgrouting_gives_each_direction_its_cost(read):
    ways = "source,target,length_m,cost,reverse_cost,cost_s,reverse_cost_s\n"
    ways += "a,b,10,-1,2,-5,6\nb,c,20,1,3,7,8"
    assert content(read(ways))[3] == [[0, inf, inf], [2, 0, 1], [5, 3, 0]]
    assert content(read(ways, columns={"length": "cost_s"}))[3][2] == [14, 8, 0]
    assert content(read(ways, columns={"length": "length_m"}))[3][::2] == [
        [0, inf, inf],
        [30, 20, 0],
    ]


def test_ids_that_pandas_made_floats_are_the_same_vertices(read):
    assert read("u,v,length\n1,2.0,5\n2,3.0,5").network.vertices.ids == ("1", "2", "3")


def test_a_router_reply_joins_its_clients_in_order(read, write):
    reply = '{"code": "Ok", "durations": [[1, null], [3, 4]], "distances": [[10, null], [30, 40]]}'
    data = read(reply, "r.json", clients=write("c.csv", "id,pop\n0,7\n1,8"))
    assert content(data) == (("0", "1"), ("1", "2"), [7, 8], [[1, inf], [3, 4]])
    assert read(reply, "r.json", columns={"cost": "distances"}).costs[1].tolist() == [30, 40]
    valhalla = '{"sources_to_targets": [[{"time": 5, "distance": 2}, {"time": null}]]}'
    assert read(valhalla, "r.json").costs.tolist() == [[5, inf]]
    with pytest.raises(InputError, match="the router answered 'TooBig'"):
        read('{"code": "TooBig", "message": "Too many"}', "r.json")


@pytest.mark.parametrize("declared", [3, 900])
def test_tntp_nodes_may_be_numbered_with_gaps(read, write, declared):
    net = f"<NUMBER OF NODES> {declared}\n<NUMBER OF LINKS> 2\n1 900 9 1 1 ;\n900 77 9 5 1 ;\n"
    assert content(read(net, "n.tntp"))[0] == ("1", "77", "900")
    trips = write("t.tntp", "<NUMBER OF ZONES> 2\nOrigin 1\n77 : 5;")
    assert content(read(net, "n.tntp", trips=trips))[2:] == ([5, 0], [[0, 6, 1], [inf, 0, inf]])


def test_a_place_that_the_router_never_reached_stays_in_the_problem(read, write):
    files = {"clients": write("c.csv", "id,pop\na,1\nb,2\nc,3"), "sites": write("s.csv", "q\nr\ns")}
    data = read("origin,destination,km\na,q,1\na,r,2\nb,r,3", **files)
    assert content(data)[2:] == ([1, 2, 3], [[1, 2, inf], [inf, 3, inf], [inf, inf, inf]])
    assert "sites without any cost count as unreachable: s" in warnings_of(data)
