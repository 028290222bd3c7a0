import pytest

from loclab import InputError, load, native_dataset

ENDS = [{"id": "a"}, {"id": "b"}]
EDGE = {"from": "a", "to": "b", "length": 2}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (
            {"clients": [{"wieght": 2}]},
            r"clients\[0\]: unknown key 'wieght'; did you mean 'weight'",
        ),
        ({"clients": [{"population": 2}]}, "did you mean 'weight'"),
        ({"sites": [{"id": "a"}, {"idd": "b"}]}, r"sites\[1\]: unknown key 'idd'"),
        ({"vertices": [{"repulson": 1}], "edges": []}, "did you mean 'repulsion'"),
        ({"vertices": ENDS, "edges": [{**EDGE, "one_way": True}]}, "did you mean 'oneway'"),
        ({"vertices": ENDS, "edges": [{**EDGE, "directed": True}]}, "did you mean 'oneway'"),
        ({"vertices": ENDS, "edges": [{**EDGE, "to": "c"}]}, r"edges\[0\]\.to: unknown vertex"),
        ({"edges": [EDGE]}, "'vertices' is missing"),
        ({"clients": [{"weight": 2}, {}]}, r"clients\[1\]: 'weight' is missing"),
        ({"clients": [{"id": "a"}, {"id": "a"}]}, "the id 'a' is used twice"),
        ({"clients": [{"longitude": 50, "latitude": 120}]}, "out of range"),
        ({"p": 1, "P": 2}, "the key 'p' is given twice"),
    ],
)
def test_a_slip_that_would_change_the_answer_is_refused(document, message):
    with pytest.raises(InputError, match=message):
        native_dataset(document, "file.json")


def test_other_keys_may_stay():
    client = {"ID": "a", "name": "Mill", "Weight": 2, "height": 3, "population": 9}
    assert native_dataset({"clients": [client]}, "").clients.column("weight").tolist() == [2]


def test_points_may_be_in_degrees():
    assert native_dataset({"clients": [{"longitude": 10, "latitude": 50}]}, "").clients.geographic


def test_edges_may_be_one_way():
    edges = [{**EDGE, "oneway": True}, {**EDGE, "length": 5}]
    data = native_dataset({"vertices": ENDS, "edges": edges}, "")
    assert data.cost_table().costs.tolist() == [[0, 2], [5, 0]]


TEXT = """{"problem": "p-median", "name": "a [tricky] \\"clients\\": {", "p": 1,
 "Clients": [
  {"id": "a", "weight": 1, "x": 0, "y": 0},
  {"id": "b", "Weight": 2, "x": 3, "y": 4}],
 "costs": [[0, 5],
           [6, 7]]}"""


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ('"Weight": 2', '"Weight": -2', "line 4, column 25: clients[1].weight: expected a number"),
        ('"Weight": 2', '"wieght": 2', "line 4, column 25: clients[1]: unknown key 'wieght'"),
        (', "y": 4', "", "line 4, column 3: clients[1]: 'y' is missing"),
        ("7", '"7"', "line 6, column 16: costs[1][1]: expected a number"),
        ('"costs"', '"cost.s"', "line 5, column 12: unknown key 'cost.s'"),
        ('"p": 1', '"p": 1.5', "line 1, column 67: p must be a whole number"),
        ("p-median", "p-medain", "line 1, column 13: unknown problem 'p-medain'"),
    ],
)
def test_a_bad_value_in_a_file_has_its_line_and_column(tmp_path, good, bad, message):
    (tmp_path / "a.json").write_text(TEXT.replace(good, bad))
    with pytest.raises(InputError) as caught:
        load(tmp_path / "a.json")
    assert str(caught.value).startswith(f"{tmp_path / 'a.json'}, {message}")
