import csv
import json
import math

import numpy as np
import pytest

from loclab import InputError, Record
from loclab.export import write_csv, write_records

RECORDS = [
    Record("site", "060750479.01", (-122.5, 37.75), {"load": np.float64(12)}),
    Record("client", 'Тверь, "центр"', (1.0, 2.0), {"site": "=1+1", "cost": -0.1}),
    Record("client", "@far", None, {"site": None, "cost": math.inf}),
]


def test_csv_has_a_column_for_every_value_and_runs_no_formula(tmp_path):
    write_records(RECORDS, tmp_path / "out.CSV")
    with (tmp_path / "out.CSV").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["role", "id", "x", "y", "load", "site", "cost"],
            ["site", "060750479.01", "-122.5", "37.75", "12", "", ""],
            ["client", 'Тверь, "центр"', "1", "2", "", "'=1+1", "-0.1"],
            ["client", "'@far", "", "", "", "", ""],
        ]


def test_csv_has_a_byte_order_mark_only_where_excel_needs_one(tmp_path):
    write_records([Record("site", "a")], tmp_path / "plain.csv")
    write_records([Record("site", "ö")], tmp_path / "marked.csv")
    assert (tmp_path / "plain.csv").read_bytes() == b"role,id\r\nsite,a\r\n"
    assert (tmp_path / "marked.csv").read_bytes().startswith(b"\xef\xbb\xbfrole")


def test_geojson_is_valid_and_keeps_text_as_it_is(tmp_path):
    write_records(RECORDS, tmp_path / "out.geojson")
    site, client, far = json.loads((tmp_path / "out.geojson").read_bytes())["features"]
    assert site["geometry"] == {"type": "Point", "coordinates": [-122.5, 37.75]}
    assert site["properties"] == {"role": "site", "id": "060750479.01", "load": 12}
    assert client["properties"]["site"] == "=1+1"
    assert (far["geometry"], far["properties"]["cost"]) == (None, None)


@pytest.mark.parametrize("text", ["=A1", "+1+1", "-1+1", "@SUM(A1)", " =1", "\t1", "\r1"])
def test_what_a_spreadsheet_would_run_stays_text(text, tmp_path):
    assert cell(text, tmp_path) == "'" + text


@pytest.mark.parametrize("text", ["a=b", "-17", "007", ""])
def test_other_text_is_untouched(text, tmp_path):
    assert cell(text, tmp_path) == text


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("No space left on device")

    path = tmp_path / "out.csv"
    path.write_text("before")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_records(RECORDS, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv or \.geojson"):
        write_records(RECORDS, tmp_path / "out.shp")


def cell(text, folder):
    write_csv(folder / "a.csv", lambda: [[text, 1]])
    with (folder / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))[0]
