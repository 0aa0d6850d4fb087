"""Text in whatever way it was saved, and files written whole or not at all."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from gpuwalks.errors import InputError

MAX_TEXT_BYTES = 256 * 10**6

_BINARY_STARTS = (
    b"PK\x03\x04",  # zip, and so xlsx and ods
    b"\x1f\x8b",  # gzip
    b"%PDF",
    b"\xd0\xcf\x11\xe0",  # xls and doc
    b"SQLite format",
)
_BYTE_ORDER_MARKS = (  # UTF-32 comes first, since its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 200  # in which UTF-16 without a mark shows itself
_DOS_END = "\x1a"  # Ctrl-Z
_NAME_PREFIX = 100  # characters of a name that its partial file keeps, as a name has at most 255 bytes


def read_text(source: Path | BinaryIO, limit: int = MAX_TEXT_BYTES, name: str = "the input") -> str:
    r"""The text of a file or stream, with line ends as newlines. Raises InputError if it is unreadable or too large.

    >>> from io import BytesIO
    >>> read_text(BytesIO("1\r\n2\r\n".encode("utf-16")))
    '1\n2\n'
    """
    too_large = InputError(f"{name} is larger than the limit of {limit // 10**6} MB")
    if isinstance(source, Path):
        try:
            if source.stat().st_size > limit:
                raise too_large
            with source.open("rb") as stream:
                return read_text(stream, limit, name)
        except OSError as error:
            raise InputError(f"cannot read {source}: {error.strerror}") from None
    data = source.read(limit + 1)
    if len(data) > limit:
        raise too_large
    text = _decode(data).replace("\ufeff", "").rstrip(_DOS_END)
    # Windows makes \r\r\n of a \r\n that is written in text mode.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str:
    if data.startswith(_BINARY_STARTS):
        raise InputError("the input is a compressed or binary file; unpack it, or save it as text or CSV")
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the input is not text, or is {encoding.upper()} text that was cut off") from None
        # Code pages agree on digits and punctuation. Anything else outside a comment fails to parse later.
        return data.decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a mark or the zero bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # ASCII in UTF-16 has a zero in every other byte. Half as many are enough.
    sample = data[:_SAMPLE_BYTES]
    if 4 * sample.count(0) <= len(sample):
        return None
    return "utf-16-be" if sample[::2].count(0) > sample[1::2].count(0) else "utf-16-le"


def require_writable(path: Path) -> None:
    """Fail before a long computation, rather than after it."""
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if path.exists() and not path.is_file():  # a device or a pipe is written in place
        return
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: the folder {folder} does not exist")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` only once they are all on disk. An OSError names that path."""
    try:
        with _replacing(path) as stream:
            yield stream
    except OSError as error:
        error.filename, error.filename2 = str(path), None
        raise


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        with path.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))  # a link stays, and its target is replaced
    partial = target.with_name(f".{target.name[:_NAME_PREFIX]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
