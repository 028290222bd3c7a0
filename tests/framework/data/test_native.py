import pytest

from loclab import InputError, native_dataset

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
