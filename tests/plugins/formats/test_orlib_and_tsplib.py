import numpy as np
import pytest

from loclab import DataSettings, InputError, Source
from loclab_formats.orlib import OrLibrary
from loclab_formats.tsplib import Tsplib

PATH = "3 3 2\n1 2 4\n2 3 1.5\n2 1 9\n"
TRIANGLE = (
    "NAME : t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
    "1 0 0\n2 3 4.2\n3 1.0e+01 0\nEOF\n"
)


@pytest.fixture
def read(tmp_path):
    def read(reader, text, encoding="utf-8"):
        (path := tmp_path / "case.txt").write_bytes(text.encode(encoding))
        assert reader.recognises(Source(path))
        return reader.read(Source(path), DataSettings())

    return read


def test_the_last_length_of_a_repeated_edge_wins_and_p_comes_from_the_file(read):
    data = read(OrLibrary(), PATH)
    assert data.cost_table().costs[0].tolist() == [0, 9, 10.5]
    assert (data.problem, data.settings) == ("p-median", {"p": 2})


@pytest.mark.parametrize(("reader", "text"), [(OrLibrary(), PATH), (Tsplib(), TRIANGLE)])
def test_a_file_from_a_windows_editor_reads_like_the_clean_one(read, reader, text):
    saved = read(reader, "\r\n" + text.lower().replace("\n", " \r\n\r\n"), "utf-16")
    assert np.array_equal(saved.cost_table().costs, read(reader, text).cost_table().costs)


@pytest.mark.parametrize(
    ("metric", "expected"),
    [("EUC_2D", 5), ("CEIL_2D", 6), ("MAN_2D", 7), ("MAX_2D", 4), ("ATT", 2)],
)
def test_each_metric_rounds_in_its_own_way(read, metric, expected):
    assert read(Tsplib(), TRIANGLE.replace("EUC_2D", metric)).costs[0, 1] == expected


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3\n4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_explicit_layout_gives_the_same_matrix(read, layout, numbers):
    head = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    costs = read(Tsplib(), f"{head}EDGE_WEIGHT_SECTION\n{numbers}").costs
    assert costs.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_demands_become_weights(read):
    data = read(Tsplib(), TRIANGLE.replace("EOF", "DEMAND_SECTION\n1 0\n2 7\n3 2"))
    assert data.clients.column("weight").tolist() == [0, 7, 2]


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (OrLibrary(), PATH[:-6], "line 3: 3 edges are announced, 2 listed"),
        (OrLibrary(), PATH[:-3], "line 4: expected two vertices and a length"),
        (OrLibrary(), PATH.replace("2 3 1.5", "2 4 1"), "line 3, column 2: expected a vertex"),
        (OrLibrary(), PATH.replace("1.5", "nan"), "line 3, column 3: expected a length"),
        (Tsplib(), TRIANGLE.replace("4.2", "NaN"), "line 7, column 3: expected a number"),
        (Tsplib(), TRIANGLE.replace("2 3 4", "1 3 4"), "line 7, column 1: node 1 is listed twice"),
        (Tsplib(), TRIANGLE.replace(": 3", ": 4"), "line 8: .* should hold 4 nodes, and holds 3"),
        (Tsplib(), TRIANGLE.replace("EUC_2D", "EUC2D"), "line 4: .* did you mean 'EUC_2D'"),
        (Tsplib(), TRIANGLE.replace("DIMENSION: 3\n", ""), "DIMENSION is missing"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place(read, reader, text, message):
    with pytest.raises(InputError, match=message):
        read(reader, text)


@pytest.mark.parametrize(("reader", "text"), [(OrLibrary(), PATH), (Tsplib(), TRIANGLE)])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, reader, text):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(300):
        at = rng.integers(len(text))
        junk = rng.choice(["", "\n", "-", "9" * 12, "e999", " ", "²", ":", "0"])
        damaged = text[:at] + junk + text[at + rng.integers(4) :]
        (path := tmp_path / "case.txt").write_text(damaged, encoding="utf-8")
        try:
            reader.read(Source(path), DataSettings())
        except InputError:
            refused += 1
    assert 0 < refused < 300


@pytest.mark.parametrize(
    ("name", "optimal_tour", "length"),
    [
        ("ulysses22", "1 14 13 12 7 6 15 5 11 9 10 19 20 21 16 3 2 17 22 4 18 8", 7013),
        ("gr17", "1 4 13 7 8 6 17 14 15 3 11 10 2 5 9 12 16", 2085),
    ],
)
def test_published_tours_have_their_published_lengths(public_data, name, optimal_tour, length):
    costs = Tsplib().read(Source(public_data / "tsplib" / f"{name}.tsp"), DataSettings()).costs
    tour = np.array(optimal_tour.split(), dtype=int) - 1
    assert costs[tour, np.roll(tour, 1)].sum() == length
