"""Which encoding a file is in."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding=["']([\w-]+)""")
_WORD = re.compile(rb"[A-Za-z\xa1-\xaa\xac-\xb8\xba\xbc-\xff]{2,}")
_SAMPLE = 1 << 20


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if abs(even - odd) > min(len(content), 2000) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def declared_encoding(content: bytes) -> str | None:
    """The code page that an XML file names. A claim of Unicode is dropped: editors leave it in."""
    found = _DECLARATION.match(content)
    name = found[1].decode() if found else None
    return None if name is None or name.lower().startswith("utf") else name


def is_damaged_utf8(content: bytes) -> bool:
    """Whether most of what is not ASCII is valid UTF-8, which a code page hardly ever gives."""
    text = content.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - invalid > invalid


def guess_code_page(content: bytes) -> str | None:
    """Windows-1251 or Windows-1252, or None if the words do not tell them apart.

    A Cyrillic word lies wholly above ASCII; a Western one has an accent among plain letters.
    """
    start = re.search(rb"[\x80-\xff]", content)
    offset = max(start.start() - 50, 0) if start else 0
    words = [word for word in _WORD.findall(content, offset, offset + _SAMPLE) if max(word) > 127]
    cyrillic = sum(min(word) > 127 and _is_cyrillic_word(word) for word in words)
    western = sum(min(word) < 128 for word in words)
    if cyrillic > 0.7 * len(words):
        return "windows-1251"
    alike = content.decode("cp1251", "replace") == content.decode("cp1252", "replace")
    return "windows-1252" if western > 0.7 * len(words) or alike else None


def _is_cyrillic_word(word: bytes) -> bool:
    """Other encodings, read as Windows-1251, scatter capitals and signs through a word."""
    text = word.decode("cp1251")
    return text.isalpha() and (text.isupper() or text[1:].islower())
