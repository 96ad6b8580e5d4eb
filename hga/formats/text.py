"""The one place where users' files become text."""

import codecs
import gzip
import zlib
from pathlib import Path

from .. import limits
from ..errors import InputError, log

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, encoding: str | None = None, limit: int | None = None) -> str:
    """A file's text, unpacked if it is gzipped, with plain line ends."""
    data = _read_bytes(path, limit or limits.FILE_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the table as CSV")
    try:
        text = data.decode(encoding or _detect_encoding(data, path))
    except LookupError:
        raise InputError(f"input.encoding: unknown encoding {encoding!r}") from None
    except ValueError as error:
        raise InputError(f"{error}; name the file's encoding with input.encoding") from None
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"line {line_of(text, text.index(chr(0)))}: binary data, not text")
    return text


def _read_bytes(path: Path, limit: int) -> bytes:
    chunks, size = [], 0
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            while chunk := stream.read(2**22):
                size += len(chunk)
                if size > limit:
                    raise InputError(f"it holds more than the limit of {limit:,} bytes")
                chunks.append(chunk)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip data is damaged or cut off ({error})") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    return b"".join(chunks)


def _detect_encoding(data: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    for encoding in ("utf-8", "windows-1252", "latin-1"):
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        break
    if encoding != "utf-8":
        log.warning(
            "%s is not UTF-8 and is read as %s; if names look wrong, set input.encoding",
            path,
            encoding,
        )
    return encoding


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
