import datetime
import zipfile

import pytest

from loclab import InputError
from tests.plugins.formats.layers import save_book
from tests.plugins.formats.samples import content

TOWNS = [["name", "x", "y", "pop"], ["a", 0, 0, 1], ["b", 3, 4, 2]]
PLOTS = [["name", "x", "y"], ["q", 3, 0]]


@pytest.fixture
def book(tmp_path):
    return lambda **sheets: save_book(tmp_path / "book.xlsx", **sheets)


@pytest.mark.parametrize("decimal", [None, "comma"])
def test_a_number_cell_has_no_locale(book, reread, decimal):
    path = book(A=[["x", "y"], [1.125, "0,5"], ["2,500", 1000.25], ["3,5", 0]])
    assert reread(path, decimal=decimal).clients.xy[:2].tolist() == [[1.125, 0.5], [2.5, 1000.25]]


def test_time_cells_are_seconds(book, reread):
    times = [datetime.time(0, 12, 30), datetime.timedelta(hours=26)]
    assert reread(book(A=[[None, "q", "r"], ["a", *times]])).costs.tolist() == [[750, 93600]]


@pytest.mark.parametrize("order", [1, -1])
def test_two_sheets_are_the_clients_and_the_sites(book, reread, order):
    path = book(**dict(zip("AB", [TOWNS, PLOTS][::order], strict=True)))
    assert content(reread(path, sites=path)) == (("a", "b"), ("q",), [1, 2], [[3], [4]])


def test_a_matrix_and_its_clients_share_a_book(book, reread):
    path = book(A=TOWNS, B=[[None, "q", "r"], ["b", 1, 2], ["a", 3, 4]])
    assert content(reread(path, clients=path))[2:] == ([1, 2], [[3, 4], [1, 2]])


def test_a_companion_names_its_sheet(book, reread):
    path = book(A=TOWNS, B=TOWNS[:1] + TOWNS[2:], C=PLOTS)
    with pytest.raises(
        InputError, match=r"sites.*\n  data.sheets.sites=B *\n  data.sheets.sites=C"
    ):
        reread(path, sites=path)
    assert reread(path, sites=path, sheets={"sites": "c"}).sites.ids == ("q",)
    with pytest.raises(InputError, match=r"data\.zones names no file"):
        reread(path, sheets={"zones": "c"})


@pytest.mark.parametrize(
    "rows", [[["x", "y", "POP2020"], [0, 0, "=1+1"]], [[None, "q", "r"], ["a", "=1", "=2"]]]
)
def test_a_formula_without_a_value_is_named(book, reread, rows):
    with pytest.raises(InputError, match=r"line 2, column .*: the formula has no stored value"):
        reread(book(A=rows))


def test_formulas_that_play_no_role_do_no_harm(book, reread):
    rows = [[*row, "=1"] for row in TOWNS] + [["Total", None, None, "=SUM(D2:D3)"]]
    assert content(reread(book(A=rows)))[2] == [1, 2]


def test_a_stored_0_counts_unless_the_book_asks_to_be_computed(book, reread, tmp_path):
    def stored(flag):
        path = tmp_path / "stored.xlsx"
        old = zipfile.ZipFile(book(A=[["x", "y", "pop"], [0, 0, "=1-1"]]))
        with old, zipfile.ZipFile(path, "w") as new:
            for name in old.namelist():
                xml = old.read(name).replace(b'fullCalcOnLoad="1"', flag)
                for empty in (b"<v />", b"<v/>", b"<v></v>"):
                    xml = xml.replace(empty, b"<v>0</v>")
                new.writestr(name, xml)
        return path

    assert content(reread(stored(b"")))[2] == [0]
    with pytest.raises(InputError, match="formula"):
        reread(stored(b'fullCalcOnLoad="1"'))
