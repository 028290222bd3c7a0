"""From people's files to a solution, and back to files."""

import csv
import json

import pytest

import loclab
from loclab.cli import main

LONG_TABLE = "san-francisco/SF_network_distance_candidateStore_16_censusTract_205_new.csv"


@pytest.mark.parametrize(
    ("problem", "settings", "published"),
    [
        ("p-median", {}, 2848268129.71),
        ("p-center", {}, 7403.06),
        ("max-cover", {"radius": 5000}, 875247),
    ],
)
def test_san_francisco_gives_its_published_optima(public_data, problem, settings, published):
    data = {"columns": {"site": "name", "client": "DestinationName"}}
    instance = loclab.load(public_data / LONG_TABLE, problem, data=data, p=4, **settings)
    assert loclab.solve(instance).objective == pytest.approx(published, abs=0.005)


def test_a_solution_goes_out_in_the_users_ids_and_coordinates(write, tmp_path, capsys):
    towns = "Город;Широта;Долгота;Население\n=Тверь;56,86;35,9;400\n007;56,5;34,9;60\n"
    command = ["solve", str(write("мои города, 2.csv", towns.encode("cp1251")))]
    command += ["problem=p-median", "problem.p=1", "--json", "--out"]
    for name in ("out.csv", "out.geojson"):
        assert main([*command, str(tmp_path / name)]) == 0
        assert json.loads(capsys.readouterr().out)["solution"] == {"sites": ["=Тверь"]}
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["role"], row["id"], row["x"], row["y"]) for row in csv.DictReader(file)]
    assert ("site", "'=Тверь", "35.9", "56.86") in rows
    assert ("client", "007", "34.9", "56.5") in rows
    site = json.loads((tmp_path / "out.geojson").read_bytes())["features"][0]
    assert (site["properties"]["id"], site["geometry"]["coordinates"]) == ("=Тверь", [35.9, 56.86])
