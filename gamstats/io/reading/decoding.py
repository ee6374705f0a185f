"""From a file's bytes to text with plain line ends."""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import re
import unicodedata
import zlib

from gamstats.errors import GamstatsError

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_COMPRESSED = (
    (b"\x1f\x8b", gzip.decompress),
    (rb"BZh\d1AY", bz2.decompress),
    (b"\xfd7zXZ", lzma.decompress),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
# Western European words have few accented letters in a row, and no symbols among their letters.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[^\W\d_][£¥¤¦§¨©¬¯±¶¸¹³¼½¾ƒ†‡ˆ‰˜]+[a-z]")


def decompress(content: bytes) -> bytes:
    """Undo gzip, bzip2 or xz, if the content starts as one of them does."""
    for start, undo in _COMPRESSED:
        if re.match(start, content):
            try:
                return undo(content)
            except (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error) as error:
                raise GamstatsError(
                    f"It is compressed, but cut short or damaged ({error}). Copy it again."
                ) from None
    return content


def decode(content: bytes, encoding: str | None) -> str:
    """Decode as told, or as marked, or as UTF-8, or as Windows-1252."""
    chosen = encoding or _marked_encoding(content)
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise GamstatsError(
            f"encoding={encoding!r} is not known. Use a name such as 'utf-8' or 'cp1250'."
        ) from None
    except UnicodeDecodeError as error:
        if chosen:
            raise _undecodable(content, error) from None
        _refuse_binary(content.decode("latin-1").rstrip("\x1a\x00"))
        if re.search(rb"[\xc2\xc3][\x80-\xbf]", content):  # UTF-8 but for a stray byte
            raise _undecodable(content, error) from None
        text = _as_windows_1252(content)
    text = text.rstrip("\x1a\x00")
    _refuse_binary(text)
    text = normalized(text)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def normalized(text: str) -> str:
    """Text without invisible padding, and with one spelling for each accented letter."""
    for invisible in "\x00\ufeff\u200b\u200e\u200f\u2060\xad":
        text = text.replace(invisible, "")
    return unicodedata.normalize("NFC", text)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(content[:2000]) // 8):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _as_windows_1252(content: bytes) -> str:
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise _undecodable(content, error) from None
    if odd := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise GamstatsError(
            f"It is not UTF-8, and as Windows-1252 line {line} would hold {odd.group()!r}. "
            "Name its code page with encoding=, such as 'cp1252', 'cp1250' or 'shift_jis'."
        )
    return text


def _undecodable(content: bytes, error: UnicodeDecodeError) -> GamstatsError:
    line = content.count(b"\n", 0, error.start) + 1
    return GamstatsError(
        f"Line {line} holds the byte 0x{content[error.start]:02X}, which is no character in the "
        "encoding tried. Retype it, or name the right one with encoding=, such as 'cp1250'."
    )


def _refuse_binary(text: str) -> None:
    if len(_CONTROL.findall(text, 0, 4000)) > 4 or 2 * text.count("\0", 0, 4000) > len(text[:4000]):
        raise GamstatsError(
            "It holds binary data, not a table of text. Save it as CSV, xlsx or Parquet."
        )
