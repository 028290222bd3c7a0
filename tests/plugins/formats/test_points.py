import io

import openpyxl
import pytest

from loclab import InputError
from tests.plugins.formats.samples import POINTS, content


def test_ids_stay_text(read):
    clients = read(POINTS).clients
    assert clients.ids == ("Москва", "007", "060750479.01")
    assert clients.xy.tolist() == [[1037.5, 55.25], [30.25, 1259.5], [49.5, 55.75]]
    assert clients.column("weight").tolist() == [12600, 5400, 1250]


@pytest.mark.parametrize(
    "header",
    [
        "Town,Lat,Lng,Population",
        "Город,Широта,Долгота,Население (чел.)",
        "Gemeinde,latitude_deg,longitude_deg,POP2020",
    ],
)
def test_columns_are_known_by_their_names(read, header):
    clients = read(f"{header}\na,50,10,3\nb,51,11,4\n").clients
    assert (clients.ids, clients.geographic) == (("a", "b"), True)
    assert clients.xy.tolist() == [[10, 50], [11, 51]]
    assert clients.column("weight").tolist() == [3, 4]


def test_other_columns_are_named_by_the_user(read):
    table = "a title\nk,E,N,people\nq,1,2,3\nr,4,5,6\n"
    with pytest.raises(InputError, match=r"line 2: cannot tell.*'E', 'N'.*data\.columns\.x="):
        read(table)
    clients = read(table, columns={"x": "e", "y": "N", "weight": "people"}).clients
    assert (clients.xy.tolist(), clients.column("weight").tolist()) == ([[1, 2], [4, 5]], [3, 6])


def test_a_weight_is_not_chosen_among_several(read):
    data = read("x,y,pop_max,pop_min\n0,0,5,3\n")
    assert not data.clients.columns
    assert "data.columns.weight can name one of 'pop_max', 'pop_min'" in data.notes[-1]


def test_none_turns_a_column_off(read):
    table = "name,x,y,population\nSpringfield,0,0,5\nSpringfield,1,1,6\n"
    clients = read(table, columns={"id": "none", "weight": "none"}).clients
    assert (clients.ids, clients.columns) == (("1", "2"), {})


@pytest.mark.parametrize(
    ("table", "data", "geographic"),
    [
        ("X,Y\n-96.7704,43.6128\n-96.7112,43.6058", {}, True),
        ("X,Y\n-96.7704,43.6128\n-96.7112,43.6058", {"coordinates": "plane"}, False),
        ("x,y\n0.12345,0.98765\n0.55555,0.87654", {}, False),
        ("x,y\n10,50\n11,51", {}, False),
        ("x,y\n10,50\n11,51", {"coordinates": "geographic"}, True),
        ("x,y,lon,lat\n690309,1976022,10,50", {}, True),
        ("x,y,lon,lat\n690309,1976022,10,50", {"coordinates": "plane"}, False),
        ("lon,lat\n10,50", {"columns": {"x": "lon", "y": "lat"}}, True),
    ],
)
def test_degrees_are_told_from_plane_coordinates(read, table, data, geographic):
    assert read(table, **data).clients.geographic == geographic


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("b,1,,1\n", "line 4, column 'y': the cell is empty"),
        (",1,1,1\n", "line 4, column 'id': the cell is empty"),
        ("b,NaN,1,1\n", "line 4, column 'x': expected a number, found 'NaN'"),
        ("b,inf,1,1\n", "line 4, column 'x': expected a finite number"),
        ("b,1e200,1,1\n", "line 4, column 'x': expected a number of at most"),
        ("b,1,1,-2\n", "line 4, column 'weight': expected a number of at least 0"),
        ("a,1,1,1\n", "line 4, column 'id': the id 'a' is already on line 2"),
        ("b,1,5,1,1\n", "line 4, column 5: '1' has no header"),
        ("b,1", "line 4, column 3: the file is cut short"),
        ('b,1,1,"1\nc,2,2,2\n', "line 4: a quoted cell is not closed"),
    ],
)
def test_a_bad_row_is_pointed_at(read, rows, message):
    with pytest.raises(InputError, match=f"table.csv, {message}"):
        read("id,x,y,weight\na,0,0,1\n\n" + rows)


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        ("lat,lon\n120,50", {}, "line 2, column 'lat': 120 is no latitude"),
        ("id,lat,dolgota\na,1,2", {}, "data.columns.longitude=HEADER, choosing from 'id', 'dol"),
        ("x,y,pop,pop\n1,2,3,4", {}, "columns 3 and 4 could each be the weight"),
        ("x,y\n", {}, "no rows"),
        (" \n", {}, "the file is empty"),
        (POINTS, {"weight": "wieght"}, "unknown column 'wieght'; did you mean 'weight'"),
        (POINTS, {"wieght": "weight"}, "did you mean 'data.columns.weight'"),
        (POINTS, {"x0": "weight"}, "data.columns.x0 does not apply to 3 points"),
    ],
)
def test_a_header_that_will_not_do_is_explained(read, table, columns, message):
    with pytest.raises(InputError, match=message):
        read(table, columns=columns)


def test_too_many_cells_are_refused(read, monkeypatch):
    monkeypatch.setattr("loclab_formats.cells.table.MOST_CELLS", 10)
    with pytest.raises(InputError, match="12 cells or more; the limit is 10"):
        read(POINTS)


@pytest.fixture(scope="module")
def workbook():
    book = openpyxl.Workbook()
    book.active.title = "Read me"
    book.active.append(["Made for the tests"])
    towns = book.create_sheet("Towns")
    for row in [
        [None, "Towns of the survey"],
        [],
        [None, "ID", "X", "Y", "Weight"],
        [None, "Москва", 1037.5, 55.25, 12600.0],
        [None, 7, "30,25", 1259.5, 5400],
        [None, "060750479.01", 49.5, 55.75, 1250],
    ]:
        towns.append(row)
    towns["B5"].number_format = "000"
    sites = book.create_sheet("Sites")
    for row in [["id", "x", "y"], ["mill", 0, 0]]:
        sites.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def test_a_workbook_gives_what_its_csv_does(read, workbook):
    data = read(workbook, "book.xlsx")
    assert content(data) == content(read(POINTS))
    assert "the sheet 'Towns' is read; for 'Read me', 'Sites', set data.sheet" in data.notes[0]


def test_sheets_are_chosen_by_name(read, write, workbook):
    assert read(workbook, "book.xlsx", sheet="sites").clients.ids == ("mill",)
    assert read(workbook, "book.xlsx", sites=write("book.xlsx", workbook)).sites.ids == ("mill",)
    with pytest.raises(InputError, match="did you mean 'Towns'"):
        read(workbook, "book.xlsx", sheet="Twons")


def test_a_broken_or_old_workbook_is_refused(read, workbook):
    with pytest.raises(InputError, match="damaged"):
        read(workbook[:-100], "book.xlsx")
    with pytest.raises(InputError, match=r"save it as plain \.xlsx"):
        read(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "book.xls")
