from math import inf

import pytest

from loclab import InputError
from tests.plugins.formats.samples import MATRIX, PAIRS, content

ABC = ("a", "b", "c")
SYMMETRIC = [[0, 1, 2], [1, 0, 5], [2, 5, 0]]


def test_rows_are_clients_and_columns_are_sites(read):
    assert content(read(MATRIX)) == (
        ABC,
        ("depot", "mill"),
        [1, 1, 1],
        [[1.5, 4], [2, 1200.25], [3, inf]],
    )


def test_a_long_table_carries_the_weights(read):
    expected = (("a", "b"), ("depot", "mill"), [10, 2000], [[1.5, 4], [2, 1200.25]])
    assert content(read(PAIRS)) == expected


@pytest.mark.parametrize(
    "table",
    [
        ",a,b,c\na,0,1,2\nb,1,0,5\nc,2,5,0",
        "town,C,A,B\na,2,0,1\nb,5,1,0\nc,0,2,5",
        "a,b,c\n0,1,2\n1,0,5\n2,5,0",
        ",a,b,c\na,,1,2\nb,,,5\nc,,,\n",
        ",a,b,c\na,0\nb,1,0\nc,2,5,0",
        "origin,destination,cost\na,b,1\na,c,2\nb,c,5",
        "from,to,km\na,b,1\na,c,2\nb,a,1\nb,c,5\nc,a,2\nc,b,5",
    ],
)
def test_a_square_is_read_in_each_of_its_layouts(read, table):
    assert content(read(table)) == (ABC, ABC, [1, 1, 1], SYMMETRIC)


def test_a_bare_matrix_is_numbered(read):
    assert content(read("0,1,2\n1,0,5\n2,5,0"))[::3] == (("1", "2", "3"), SYMMETRIC)
    assert read("7,1,2\n1,9,5", table="matrix").costs.tolist() == [[7, 1, 2], [1, 9, 5]]


def test_a_matrix_may_have_a_column_of_weights(read):
    data = read("client,demand,p,q\na,10,1,2\nb,20,3,4")
    assert content(data) == (("a", "b"), ("p", "q"), [10, 20], [[1, 2], [3, 4]])


def test_absent_pairs_are_unreachable_and_reported(read):
    data = read("client,site,cost\n1,2,5\n2,1,6\n3,1,7")
    assert data.costs.tolist() == [[5, inf], [inf, 6], [inf, 7]]
    assert "3 pairs have no row" in data.notes[-1]


def test_a_slip_in_an_id_is_reported(read):
    notes = read(PAIRS.replace("b,mill", "b,Mill")).notes
    assert any("'Mill' (line 5, column 'destination') is taken as another" in n for n in notes)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (MATRIX.replace("1.5", "far"), "line 2, column 'depot': expected a number"),
        (MATRIX.replace("1.5", "-1"), "line 2, column 'depot': expected a number of at least 0"),
        (MATRIX.replace("mill", "depot"), "line 1, column 3: the id 'depot' is used twice"),
        (MATRIX.replace("c,", "a,"), "line 4, column 1: the id 'a' is already on line 2"),
        (PAIRS + "a,mill,5,10\n", "line 6, column 'distance': line 3 gives this pair another"),
        (PAIRS.replace("4,10", "4,11"), "line 3, column 'demand': line 2 gives this client"),
        ("distance,p,q\n1,a,b\n", "data.columns.client=HEADER data.columns.site=HEADER"),
    ],
)
def test_a_bad_cost_is_pointed_at(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table)
