"""Open and closed sites, declared columns, the summary and `loclab inspect`."""

import dataclasses
import io
import math
import sys

import pytest

import loclab
from loclab import InputError, Params, Segments, param
from loclab.cli import main
from loclab.experiment.stored.snapshot import Snapshot
from loclab.loading import build_problem
from loclab_classic import PMedian

TOWNS = "id,x,y,pop,state,has\na,0,0,1,Existing,yes\nb,10,0,5,closed,no\nc,11,0,2,,no\n"
ROADS = "from,to,length (km)\na,b,10\nb,c,1\n"


def ids(problem):
    return problem.ids(problem.opened), problem.ids(problem.free)


def test_sites_are_open_or_closed_by_a_column_or_a_file(write):
    def marked(main=TOWNS, name="p-median", **data):
        settings = {"p": 1} | ({"r": 1} if name == "centroid" else {})
        return loclab.load(write("t.csv", main), name, data=data, **settings)

    status = {"columns": {"status": "state"}}
    files = {"open": write("o.csv", "a"), "closed": write("c.csv", "id,x,y\nB,10,0")}
    assert ids(marked()) == ([], ["a", "b", "c"])
    assert ids(marked(columns={"open": "has"})) == (["a"], ["b", "c"])
    assert ids(marked(**status)) == ids(marked(**files)) == (["a"], ["c"])
    assert ids(marked(ROADS, vertices=write("v.csv", TOWNS), **status)) == (["a"], ["c"])
    assert ids(marked("x,y\n0,0", sites=write("s.csv", TOWNS), **status)) == (["a"], ["c"])
    assert ids(marked(",a,b\nq,1,2", open=files["open"])) == (["a"], ["b"])
    market = marked(name="centroid", **status)
    assert (ids(market), market.ids(market.follower_free)) == ((["a"], ["c"]), ["a", "c"])
    with pytest.raises(InputError, match="line 2, column 'has': expected open, closed or cand"):
        marked(columns={"status": "has"})


def test_open_sites_at_other_places_join_the_candidates(write):
    data = {"open": write("o.csv", "id,x,y\nold,5,0\nb,20,0")}
    problem = loclab.load(write("t.csv", TOWNS), "p-median", data=data, p=0)
    assert ids(problem) == (["old", "b (open)"], ["a", "b", "c"])
    assert loclab.solve(problem).objective == 5 + 5 * 5 + 2 * 6


def test_the_open_sites_of_the_data_are_the_leaders(write):
    data = {"columns": {"open": "has"}}
    assert (
        loclab.solve(loclab.load(write("t.csv", TOWNS), "medianoid", data=data, r=1)).objective == 7
    )


@pytest.mark.parametrize(
    ("name", "settings", "value"),
    [
        ("p-median", {"open": ["b"]}, 12),
        ("p-center", {"open": ["b"]}, 10),
        ("max-cover", {"open": ["b"], "radius": 1}, 7),
        ("centroid", {"leader_open": ["b"], "r": 1}, 6),
    ],
)
@pytest.mark.parametrize("solver", [None, "tabu"])
def test_p_0_scores_the_open_sites(write, name, settings, value, solver):
    result = loclab.solve(loclab.load(write("t.csv", TOWNS), name, p=0, **settings), solver)
    assert (result.status, result.objective) == ("optimal", value)


def test_p_0_needs_open_sites_that_reach_everyone(write):
    with pytest.raises(InputError, match="at least 1, unless sites are open already"):
        loclab.load(write("t.csv", TOWNS), "p-median", p=0)
    result = loclab.solve(loclab.load({"costs": [[1, None]]}, "p-median", p=0, open=["2"]))
    assert (result.status, result.message) == ("infeasible", "no open site is in reach of client 1")


class Rented(PMedian):
    name = "rented"

    @dataclasses.dataclass(frozen=True)
    class SiteColumns(Params):
        yearly_rent: float = param(dataclasses.MISSING, "what a site costs", least=0)
        floor_space: float = param(math.inf, least=0)

    @dataclasses.dataclass(frozen=True)
    class ClientColumns(Params):
        priority: int = param(1, most=3)


@pytest.fixture
def rented(scratch_registry, write):
    loclab.register(Rented)
    return lambda text, name="t.csv", **data: loclab.load(
        write(name, text), "rented", data=data, p=1
    )


def test_declared_columns_are_found_and_named(rented, write):
    def columns(problem):
        found = [problem.sites.column(name).tolist() for name in ("yearly_rent", "floor_space")]
        return [*found, problem.clients.column("priority").tolist()]

    right = [[5, 7], [80, math.inf], [2, 1]]
    table = "x,y,Yearly rent (EUR),FloorSpace,priority\n0,0,5,80,2\n1,1,7,,"
    assert columns(rented(table)) == right
    sites = write("s.csv", "id,price,floor_space\nq,5,80\nr,7,NA")
    matrix = "client,priority,q,r\na,2,1,2\nb,1,3,4"
    assert columns(rented(matrix, sites=sites, columns={"yearly_rent": "price"})) == right
    assert columns(rented(matrix + "\nYearly rent,,5,7\nfloor_space,,80,\n")) == right
    long = "client,site,km,yearly_rent,floor_space,priority\na,q,1,5,80,2\na,r,2,7,,2\nb,q,3,5,80,1"
    assert columns(rented(long)) == right
    native = '{"clients": [{"priority": 2}, {}], "costs": [[1, 2], [3, 4]], "sites": '
    native += '[{"yearly_rent": 5, "floor_space": 80}, {"yearly_rent": 7}]}'
    assert columns(rented(native, "t.json")) == right


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "yearly_rent\n0,0,5\n1,1,-7",
            "line 3, column 'yearly_rent': yearly_rent must be at least 0",
        ),
        ("yearly_rent\n0,0,5\n1,1,\n", "line 3, column 'yearly_rent': the yearly_rent is missing"),
        ("yearly_rent\n0,0,5\n1,1,ask", "line 3, column 'yearly_rent': expected a number"),
        ("rent\n0,0,5", r"no yearly_rent \(what a site costs\).*data\.columns\.yearly_rent=HEADER"),
    ],
)
def test_a_declared_column_is_checked_for_its_problem_alone(rented, write, rows, message):
    with pytest.raises(InputError, match=message):
        rented(f"x,y,{rows}")
    assert loclab.load(write("t.csv", f"x,y,{rows}"), "p-median", p=1).p == 1


def test_a_column_that_no_problem_declares_is_not_taken_for_ones(read):
    with pytest.raises(InputError, match="'Setup fee' is read only for a problem that declares it"):
        read("x,y,Setup fee\n0,0,5").clients.column("setup_fee")


def test_declared_columns_and_marks_travel_in_a_snapshot(rented, read):
    data = read(TOWNS.replace("pop", "yearly_rent"), columns={"status": "state"})
    problem = build_problem(Snapshot.of(data).dataset(), "rented", {"p": 1}).problem
    assert (problem.sites.column("yearly_rent").tolist(), ids(problem)) == (
        [1, 5, 2],
        (["a"], ["c"]),
    )


def test_the_summary_has_distances_coverage_and_loads(command, write):
    files = write("r.csv", ROADS), f"data.vertices={write('v.csv', TOWNS)}"
    settings = "problem=max-cover", "problem.p=1", "problem.radius=1", "problem.closed=[c]"
    lines = [" ".join(line.split()) for line in command("solve", *files, *settings).out.split("\n")]
    assert "distance mean 0.2857 km, largest 1 km, of those covered" in lines
    assert "covered 87.5% (7 of 8 by weight, 2 of 3 clients)" in lines
    assert lines[-3:] == ["site clients load share farthest", "b 2 7 87.5% 1 km", ""]


def test_a_site_map_has_the_streets(write):
    problem = loclab.load(
        write("r.csv", ROADS), "p-center", data={"vertices": write("v.csv", TOWNS)}, p=1
    )
    streets, *_, radius = problem.draw(problem.free[1:2]).layers
    assert isinstance(streets, Segments) and streets.ends.tolist() == [[10, 0], [11, 0]]
    assert (streets.label, radius.starts.tolist()) == ("streets", [[0, 0]])


def test_neither_the_terminals_encoding_nor_its_failure_costs_the_result(write, monkeypatch):
    path = write("t.csv", "name,x,y\nZoë,0,0")
    arguments = ["solve", str(path), "problem=p-median", "problem.p=1", "--out", f"{path}.json"]
    monkeypatch.setattr(sys, "stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(arguments) == 0 and b"Zo\\xeb" in terminal.buffer.getvalue()
    (out := path.with_name("t.csv.json")).unlink()
    monkeypatch.setattr(sys, "stdout", broken := io.StringIO())
    broken.close()
    assert main(arguments) == 1 and "Zoë" in out.read_text(encoding="utf-8")


def test_inspect_shows_the_reading_without_computing_costs(command, write, monkeypatch):
    monkeypatch.delattr(loclab.Network, "between")
    files = write("r.csv", ROADS), f"data.vertices={write('v.csv', TOWNS)}"
    lines = [" ".join(line.split()) for line in command("inspect", *files).out.split("\n")]
    assert {"[from] [to] [length]", "a 0 0 1 Existing yes", "unused columns: state, has"} <= set(
        lines
    )
    assert {"problem=max-cover problem.p= problem.radius=", "problem=network-maxisum"} <= set(lines)
    problems = command("inspect", write("t.csv", TOWNS), "--json").json["problems"]
    assert problems["p-median"] == {"needs": ["p"], "reason": ""}
    assert "expected a network" in problems["network-minimax"]["reason"]


def test_inspect_shows_the_rows_of_a_table_that_it_has_to_ask_about(command, write):
    outcome = command("inspect", write("t.csv", "site,a,b\nq,1,2"))
    assert outcome.status == 2 and "data.transpose=true" in outcome.err
    assert outcome.out.split() == ["site", "a", "b", "q", "1", "2"]
