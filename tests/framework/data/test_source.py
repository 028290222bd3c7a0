import gzip

import pytest

from loclab import InputError, Source


@pytest.fixture
def source(tmp_path):
    def source(content, encoding=None):
        path = tmp_path / "file.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Source(path, encoding)

    return source


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id\nМосква\n«Ёлкино» №2\nс. Верх-Тула\nМКАД\n", "windows-1251"),
        ("id\nKöln\nSão Paulo\nBesançon\nGrößenwahn\n", "windows-1252"),
        ("latitude °\n", "windows-1252"),
    ],
)
def test_a_code_page_is_recognised_and_named(source, text, encoding):
    file = source(text.encode(encoding))
    assert file.text == text
    assert encoding in file.notes[0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("id\nЯ\n", "cp1251"), ("id\nМосква\n", "koi8-r"), ("id\n서울 부산\n", "cp949")],
)
def test_an_unclear_code_page_must_be_named(source, text, encoding):
    with pytest.raises(InputError, match=r"line 2, column 1: .*data\.encoding"):
        _ = source(text.encode(encoding)).text
    assert source(text.encode(encoding), encoding).text == text
    assert source(text.encode(), encoding).text == text


def test_xml_may_declare_its_code_page(source):
    text = '<?xml version="1.0" encoding="windows-1250"?><a>Łódź</a>'
    assert source(text.encode("cp1250")).text == text


def test_accents_are_composed(source):
    assert source("Ko\u0308ln").text == "Köln"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Тверь\nМосква".encode()[:-1], "line 2, column 6: the text is not valid utf-8"),
        ("ab\ncd".encode("utf-16")[:-1], "line 2, column 2: the text is not valid utf-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "not a text file"),
        (gzip.compress(b"x" * 100)[:-6], "gzip data is damaged or cut short"),
    ],
    ids=range(4),
)
def test_damage_is_named(source, content, message):
    with pytest.raises(InputError, match=message):
        _ = source(content).text


def test_an_absent_file_or_encoding_is_named(source, tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: cannot read the file"):
        _ = Source(tmp_path / "absent.csv").text
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        _ = source("a", "klingon").text


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_holds_after_unpacking(source, monkeypatch, pack):
    monkeypatch.setattr(Source, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="5,000 bytes or more; the limit is 1,000"):
        _ = source(pack(b"0" * 5000)).text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": {"p": 1},\n "p": 1,\n "p": 2}', "line 3, column 2: .*key 'p' is given twice"),
        ("[" * 101 + "]" * 101, "line 1, column 101: .*nested more than 100 deep"),
        ("[" * 100_000, "nested more than 100 deep"),
        ("[" + "9" * 5000 + "]", "line 1, column 2: .*number is too long"),
        ('["\\ud800"]', "line 1, column 2: .*invalid escape"),
        ('{"a": [1,\n2', "line 2, column 2: .*ends too soon"),
    ],
    ids=range(6),
)
def test_json_is_strict(source, text, message):
    with pytest.raises(InputError, match=message):
        _ = source(text).json


def test_brackets_in_text_are_no_nesting(source):
    assert source('["\\"' + "[" * 500 + '", "\\ud83d\\ude00"]').json == ['"' + "[" * 500, "😀"]
