"""The same file, as other programs and people would have saved it, gives the same data."""

import gzip
import re

import pytest

from loclab import InputError
from tests.plugins.formats.samples import FILES, POINTS, content

TABLES = [name for name in FILES if name.endswith(".csv")]


def code_page(text):
    return text.encode("cp1252" if "ö" in text else "cp1251")


def decimal_commas(text):
    return re.sub(r"(?<!060750479)\.", ",", text.replace(",", ";"))


def upper_header(text):
    header, rest = text.split("\n", 1)
    return f"{header if header.startswith(',') else header.upper()}\n{rest}"


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": code_page,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "no last line end": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}
TYPED = {
    "decimal commas": decimal_commas,
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: decimal_commas(text).replace(";", "\t"),
    "bars": lambda text: text.replace(",", " | "),
    "declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "header case": upper_header,
    "title": lambda text: "Survey, spring\n,,\n" + text,
    "title over semicolons": lambda text: "Survey, of, the, spring\n" + decimal_commas(text),
    "comments": lambda text: "# made, by, hand\n" + text + "# end\n",
    "margins": lambda text: "".join(f",{line},,\n" for line in text.splitlines()),
    "padded quotes": lambda text: re.sub(r"[^,\n]+", r' "\g<0>" ', text),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_format_survives_how_it_is_saved(read, way):
    for name, text in FILES.items():
        assert content(read(SAVED[way](text), name)) == content(read(text, name)), name


@pytest.mark.parametrize("way", TYPED)
def test_every_table_survives_how_it_is_typed(read, way):
    for name in TABLES:
        assert content(read(TYPED[way](FILES[name]))) == content(read(FILES[name])), name


@pytest.mark.parametrize("name", FILES)
def test_the_format_is_recognised_without_a_suffix(read, name):
    expected = content(read(FILES[name], name))
    assert content(read(FILES[name], "мои данные, 2 (копия)")) == expected
    assert content(read(gzip.compress(FILES[name].encode()), f"{name.upper()}.GZ")) == expected


def test_a_comment_mark_hides_neither_a_header_nor_a_row(read):
    assert read("# id,x,y\n# 1,0,0\n# later\n#2,1,1\n").clients.ids == ("# 1", "#2")


def test_a_list_of_names_is_not_split_at_their_spaces(read, write):
    sites = write("s.csv", "Old mill\nNew mill\n")
    assert len(read("id,x,y\nOld mill,0,0\nNew mill,1,1\n", sites=sites).sites) == 2


def test_columns_may_be_set_apart_by_spaces(read):
    assert content(read(POINTS.replace(",", "   "), "points.txt")) == content(read(POINTS))


@pytest.mark.parametrize(
    ("table", "weights"),
    [
        ('x,y,weight\n0.5,0,"12,600"\n1,1,7', [12600, 7]),
        ('x,y,weight\n0,0,"12,600"\n1,1,"1,200,000"', [12600, 1200000]),
        ('x,y,weight\n0,0,"12,600"\n1,1,"0,5"', [12.6, 0.5]),
        ("x,y,weight\n0,0,12.600\n1,1,7", [12.6, 7]),
        ("x;y;weight\n0,5;0;12.600\n1;1;7", [12600, 7]),
        ("x;y;weight\n0;0;12,600\n1;1;7", [12.6, 7]),
        ("x;y;weight\n0;0;1.234,5\n1;1;12\xa0600", [1234.5, 12600]),
        ("x;y;weight\n\u22121;0;1'234.5\n1;1;1,5E+3", [1234.5, 1500]),
    ],
)
def test_thousands_are_told_from_fractions(read, table, weights):
    assert read(table).clients.column("weight").tolist() == weights


@pytest.mark.parametrize(
    "table",
    [
        "x;y;weight\n0;0;12.600\n",
        'x,y,weight\n0,0,"12,600"\n',
        'x,y,weight\n"0,5",0,12.600\n',
        "x;y;weight\n0.5;0,5;12,600\n",
    ],
)
def test_a_number_that_could_be_either_asks_for_the_decimal_mark(read, table):
    with pytest.raises(InputError, match=r"line 2, column 'weight'.*data\.decimal"):
        read(table)
    either = {read(table, decimal=mark).clients.column("weight")[0] for mark in ("point", "comma")}
    assert either == {12.6, 12600}


def test_degrees_are_never_thousands(read):
    assert read("lon;lat\n37.617;55.755\n").clients.xy.tolist() == [[37.617, 55.755]]


def test_a_row_of_totals_is_no_client_but_a_place_called_total_is(read):
    table = "id,x,y,weight\na,1,2,10\nb,3,5,20\n"
    summed = read(table + "Total,,,30\n")
    assert summed.clients.ids == ("a", "b")
    assert "totals on line 4" in summed.notes[0]
    assert read(table + "Total,9,9,9\n").clients.ids == ("a", "b", "Total")
