"""From a path to bytes of a bounded size, and from bytes to text."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from typing import Any

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Excel workbook",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xfd7zXZ": "an xz archive",
    b"BZh9": "a bzip2 archive",
}
_ASK_ENCODING = "Name the right one with encoding= (--encoding), such as 'cp1250'"
_CHUNK = 1 << 20


def check_size(size: float, max_megabytes: float, what: str = "The file") -> None:
    if size > max_megabytes * 1e6:
        raise ValueError(
            f"{what} is larger than the limit of {max_megabytes:g} MB. Raise it with "
            "max_megabytes= (--max-megabytes)."
        )


def _read_bounded(file: Any, max_megabytes: float, what: str = "The file") -> Any:
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        size += len(chunk)
        check_size(size, max_megabytes, what)
        chunks.append(chunk)
    if not chunks:
        raise ValueError("The file is empty.")
    return chunks[0][:0].join(chunks)


def _read_path(path: Any, max_megabytes: float) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(
            f"path must be a file's name, an open file or '-'; got {type(path)}."
        )
    name = os.fsdecode(path)
    if re.match(r"[A-Za-z][\w+.-]+://", name):
        raise ValueError(
            f"{name!r} is a URL, and nothing is fetched. Download the file and pass "
            "its path."
        )
    try:
        with open(os.path.expanduser(name), "rb") as file:
            check_size(os.fstat(file.fileno()).st_size, max_megabytes)
            return _read_bounded(file, max_megabytes)
    except OSError as error:
        raise ValueError(f"Cannot read {name!r}: {error.strerror}.") from error


def read_content(path: Any, max_megabytes: float) -> bytes | str:
    """All of the file, unpacked. It is text only if ``path`` was open as text."""
    if isinstance(path, str) and path == "-":
        path = getattr(sys.stdin, "buffer", sys.stdin)
    if hasattr(path, "read"):
        content = _read_bounded(path, max_megabytes)
    else:
        content = _read_path(path, max_megabytes)
    if content[:2] == b"\x1f\x8b":
        try:
            with gzip.open(io.BytesIO(content)) as file:
                return _read_bounded(file, max_megabytes, "Unpacked, the file")
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"The gzip file is damaged ({error}).") from None
    return content


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16, every other byte of digits and separators is zero.
    even, odd = content[:2000:2], content[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > 5 * others.count(0):
            return encoding
    return None


def _guess_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    lines = [line for line in content.splitlines() if not line.isascii()][:200]
    words = b"\n".join(lines)
    lenient = words.decode("utf-8", "replace")
    if 3 * lenient.count("\ufffd") < sum(not c.isascii() for c in lenient):
        return "utf-8"  # but for a stray byte
    # A few accents give a detector too little to go on, and are mostly Western.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", words):
        return "cp1252"
    best = from_bytes(words).best()
    return best.encoding if best else "latin-1"


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise ValueError(f"The file is {what}. Save it as CSV or .xlsx.")
    chosen, guessed = encoding or _marked_encoding(content), False
    if chosen is None:
        if content.rstrip(b"\0").count(0) > 1 + len(content) / 1000:
            raise ValueError(
                "The file is not text, an .xlsx workbook or a Stata file. Save it as "
                "one of those; or, if it is text, give its encoding= (--encoding)."
            )
        try:
            return content.decode("utf-8")
        except UnicodeDecodeError:
            chosen, guessed = _guess_encoding(content), True
    try:
        text = content.decode(chosen, "replace" if guessed else "strict")
    except LookupError:
        raise ValueError(f"There is no encoding {chosen!r}. {_ASK_ENCODING}.") from None
    except UnicodeError as error:
        raise ValueError(
            f"The file is not in the encoding {chosen!r} ({error}). {_ASK_ENCODING}."
        ) from None
    if guessed:
        word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
        notes.append(
            f"The file is not valid UTF-8 and was read as {chosen}, which gives "
            f"{word and word[0]!r}. If that is wrong, set encoding= (--encoding)."
        )
    return text
