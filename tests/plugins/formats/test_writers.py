"""One instance, written in the ways of pandas, R, QGIS and Excel, has one optimum.

A file may be met with a question instead, and then one of the answers that it offers is right.
"""

import csv
import io
import itertools
import json
import os
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely

import loclab
from loclab.config.overrides import parse
from tests.plugins.formats.layers import projected, save_layer

SEEDS = range(int(os.environ.get("LOCLAB_WRITER_SEEDS", "3")))


def r_csv(frame, names=True):
    """R's write.csv."""
    frame = frame.set_axis([str(n + 1) for n in range(len(frame))])
    return frame.to_csv(quoting=csv.QUOTE_NONNUMERIC, index=names, na_rep="NA").replace(
        '"NA"', "NA"
    )


def excel(frame, **how):
    saved = io.BytesIO()
    frame.to_excel(saved, **how)
    return saved.getvalue()


FRAME_WRITERS = {
    "pandas": lambda frame: frame.to_csv(),
    "pandas, no index": lambda frame: frame.to_csv(index=False),
    "pandas, twice": lambda frame: pd.read_csv(io.StringIO(frame.to_csv())).to_csv(),
    "pandas, tabs": lambda frame: frame.to_csv(sep="\t"),
    "R": r_csv,
    "R, twice": lambda frame: r_csv(
        pd.concat([pd.Series(frame.index + 1, name="X"), frame], axis=1)
    ),
    "R, write.table": lambda frame: r_csv(frame).removeprefix('"",').replace(",", " "),
    "R, write.csv2": lambda frame: r_csv(frame).replace(",", ";").replace(".", ","),
    "Excel": lambda frame: excel(frame, index=False),
    "Excel, margins": lambda frame: excel(frame, startrow=2, startcol=1),
    "Excel, CSV": lambda frame: frame.to_csv(sep=";", decimal=",", index=False).encode("utf-8-sig"),
    "Excel, text": lambda frame: frame.to_csv(sep="\t", index=False).encode("utf-16"),
}


def least(costs, weights):
    pairs = itertools.combinations(range(costs.shape[1]), 2)
    return min(weights @ costs[:, pair].min(axis=1) for pair in pairs)


def optima(path, settings=()):
    """The optimum of each reading that the questions lead to."""
    data = {}
    for key, value, _ in parse(settings):
        *groups, name = key.split(".")[1:]
        (data.setdefault(groups[0], {}) if groups else data)[name] = value
    try:
        problem = loclab.load(path, "p-median", data=data, p=1)
    except loclab.InputError as error:
        answers = [shlex.split(line.strip().split("  ")[0]) for line in str(error).split("\n")[1:]]
        assert answers or settings, error
        new = [each for each in answers if not set(each) & set(settings) and len(settings) < 4]
        return [value for answer in new for value in optima(path, [*settings, *answer])]
    return [least(problem.costs, problem.weights)] if len(problem.sites) > 1 else []


def check(path, right, way, tolerance=1e-9):
    assert pytest.approx(right, rel=tolerance) in optima(path), way


def towns(rng):
    xy = rng.uniform((5, 59), (6, 60), (7, 2)).round(5)
    points = loclab.Points(tuple(f"town{n}" for n in range(7)), xy, geographic=True)
    return points, rng.integers(1, 900, 7), loclab.Dataset(clients=points).cost_table().costs


@pytest.mark.parametrize("seed", SEEDS)
def test_points(write, seed):
    rng = np.random.default_rng(seed)
    points, weights, costs = towns(rng)
    for way, writer in FRAME_WRITERS.items():
        axes = rng.choice([["lon", "lat"], ["X", "Y"], ["cust_lng", "cust_lat"], ["WKT", ""]])
        places = dict(zip(axes, points.xy.T, strict=True))
        if "WKT" in places:
            places = {"WKT": shapely.to_wkt(shapely.points(points.xy))}
        if "WKT" in places and "R, write" in way:
            continue
        columns = {
            rng.choice(["name", "customer", "City"]): [points.ids[n % 6] for n in range(7)],
            rng.choice(["population", "TOT_POP", "Pop2020", "demand"]): weights,
            rng.choice(["pop_rank", "population_density"]): rng.permutation(7) + 1,
            **places,
        }
        frame = pd.DataFrame(columns)[rng.permutation(list(columns))]
        check(write("towns.csv", writer(frame)), least(costs, weights), way)


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_layers(tmp_path, seed):
    points, weights, costs = towns(np.random.default_rng(seed))
    for suffix, crs in itertools.product(("gpkg", "shp", "geojson"), (4326, 4258, 25832, 3857)):
        shapes = shapely.points(points.xy)
        shapes = projected(shapely.buffer(shapes, 1e-4) if seed else shapes, crs)
        path = tmp_path / f"{crs}.{suffix}"
        save_layer(path, shapes, f"EPSG:{crs}", id=[0] * 7, name=points.ids, population=weights)
        if suffix == "shp" and seed:
            with zipfile.ZipFile(path := tmp_path / "towns.zip", "w") as archive:
                for part in ("shp", "shx", "dbf", "prj"):
                    archive.write(tmp_path / f"{crs}.{part}", f"export/towns.{part}")
        check(path, least(costs, weights), (suffix, crs), 5e-3 if crs == 25832 else 1e-5)


def cost_table(rng):
    """A long table, with both sides named or both numbered from 1, and some pairs out of reach."""
    costs = rng.uniform(1, 60, (7, 4)).round(rng.choice([0, 2]))
    costs[rng.integers(7, size=2), rng.integers(2, size=2)] = np.inf
    named = [f"h{n}" for n in range(7)], ["Dale", "Mill", "Quay", "Ridge"]
    clients, sites = named if rng.random() < 0.5 else (range(1, 8), range(1, 5))
    index = pd.MultiIndex.from_product([clients, sites], names=["client", "site"])
    return costs, pd.Series(costs.ravel(), index, name="minutes").replace(np.inf, np.nan)


@pytest.mark.parametrize("seed", SEEDS)
def test_long_tables(write, seed):
    rng = np.random.default_rng(seed)
    headers = [
        ["from_id", "to_id", "travel_time_p50"],
        ["origin_id", "destination_id", "total_cost"],
        ["InputID", "TargetID", "Distance"],
        ["start_vid", "end_vid", "agg_cost"],
        ["from", "to", "duration"],
    ]
    for way, writer in FRAME_WRITERS.items():
        costs, series = cost_table(rng)
        frame = (series.dropna() if rng.random() < 0.5 else series).reset_index()
        frame.columns = headers[rng.integers(len(headers))]
        check(write("costs.csv", writer(frame)), least(costs, np.ones(7)), way)


@pytest.mark.parametrize("seed", SEEDS)
def test_matrices(write, seed):
    rng = np.random.default_rng(seed)
    costs, series = cost_table(rng)
    long, wide = series.dropna().reset_index(), series.unstack()
    margins = long.pivot_table(
        "minutes", "client", "site", rng.choice(["mean", "sum"]), margins=True
    )
    bare = pd.DataFrame(wide.to_numpy())
    files = {
        "pivot": wide.to_csv(),
        "transposed": wide.T.to_csv(),
        "margins": margins.to_csv(),
        "margins in Excel": excel(margins),
        "two headers": long.pivot_table(["minutes"], "client", "site").to_csv(),
        "array": bare.to_csv(),
        "array, no index": bare.to_csv(index=False),
        "array, no header": bare.to_csv(header=False),
        "numbers alone": bare.to_csv(index=False, header=False, na_rep="nan"),
        "R": r_csv(bare.add_prefix("V")),
        "R, no row names": r_csv(bare.add_prefix("V"), names=False),
        "OSRM": json.dumps({"code": "Ok", "durations": json.loads(bare.to_json(orient="values"))}),
    }
    for way, content in files.items():
        check(write("costs", content), least(costs, np.ones(7)), way)
    weights = rng.integers(1, 900, 7)
    for way, writer in FRAME_WRITERS.items():
        frame = wide.add_prefix("S").reset_index()
        frame.insert(rng.choice([1, 5]), rng.choice(["households", "orders", "pop"]), weights)
        check(write("costs.csv", writer(frame)), least(costs, weights), way)
