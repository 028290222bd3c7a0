import pytest

import loclab
from loclab import InputError

CLEAN = "FILE: tiny.txt\n2 3 0\n1 3000 0 4 9\n2 3000 5 1 2\n"


def costs(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "tiny.txt"
    path.write_bytes(text.encode(encoding))
    return loclab.load(path, "centroid", p=1, r=1).costs.tolist()


def test_a_row_of_the_file_is_a_site(tmp_path):
    assert costs(tmp_path, CLEAN) == [[0, 5], [4, 1], [9, 2]]


def test_a_file_saved_on_windows_reads_the_same(tmp_path):
    saved = CLEAN.replace("\n", " \r\n\r\n").lower()
    assert costs(tmp_path, saved, "utf-16") == costs(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 3 0", "2 x 0", "line 1: expected a line 'FILE: name'"),
        ("2 3 0", "0 3 0", "line 2: expected at least one site"),
        ("2 3 0", "3 3 0", "line 4: 3 sites are announced, 2 listed"),
        ("5 1 2", "5 1", "line 4: .* 3 distances, found 4 values"),
        ("2 3000", "7 3000", "line 4, column 1: expected site 2"),
        ("4 9", "nan 9", "line 3, column 4: expected a number"),
        ("4 9", "4 -9", "line 3, column 5: expected a number"),
    ],
)
def test_a_fault_is_placed(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        costs(tmp_path, CLEAN.replace(old, new))
