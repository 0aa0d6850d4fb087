"""Text in whatever way it was saved, and files written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from gpuwalks.errors import InputError

MAX_TEXT_BYTES = 256 * 10**6

# The candidates for an encoding, by preference: the library alone may take a short UTF-8 text with a typographic minus
# for Windows-1252. It decides between equals, and rules out what does not decode or is full of zero bytes.
# cp850 decodes every byte, and so stands for all other code pages, which agree on digits and punctuation.
_ENCODINGS = {"utf_8": 0, "utf_16": 0, "utf_32": 0, "cp1252": 1, "cp850": 2, "utf_16_le": 3, "utf_16_be": 3}
_MESS = 3  # formulas score up to about 1 on the library's scale, and UTF-16 that is read byte by byte scores 4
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
    from charset_normalizer import from_bytes

    readings = from_bytes(data, cp_isolation=list(_ENCODINGS), threshold=_MESS, preemptive_behaviour=False)
    if not readings:
        raise InputError("the input is a binary file, or is not UTF-8 or UTF-16; unpack it, or save it as text or CSV")
    return str(min(readings, key=lambda reading: _ENCODINGS[reading.encoding]))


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
