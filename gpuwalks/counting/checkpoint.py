"""A folder of finished primes and running grids; docs/commands.md gives the format."""

import hashlib
import json
import logging
import os
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from gpuwalks.errors import InputError
from gpuwalks.files import replacing
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues
from gpuwalks.result_parts import ModelJson

FORMAT = 3

_DEFAULT_SECONDS = 60  # between saves of a grid: the work that a crash can lose, against the time spent writing
_FILES = ("count.npz", "prime-*.npz", "grid-*.npz")
_NONE = np.zeros(0, np.uint32)
_RULES_AT, _RULES_INTS = 243, 5  # where a plan has gained its rules in format 3
_log = logging.getLogger("gpuwalks")


class SavedGrid(NamedTuple):
    """A count that is under way. The names of the fields are those of the arrays in its file."""

    plan: NDArray[np.int32]  # packed; the count resumes with this, whatever plan would be chosen for it anew
    totals: Residues  # one for each tick so far
    rows: NDArray[np.int32]  # with the values, a walker's snapshot
    values: Residues
    weights: Residues = _NONE  # of the plan's weighted steps
    tallies: Residues = _NONE  # the terms so far, if the plan has a tally


class _Header(TypedDict):
    format: int
    model: ModelJson
    terms: int
    name: str  # of its own file


def _checksum(header: bytes, arrays: dict[str, NDArray[Any]]) -> bytes:
    digest = hashlib.sha256(header)
    for name in sorted(arrays):
        digest.update(f"{name} {arrays[name].dtype.str} {arrays[name].size}".encode())
        digest.update(arrays[name].data)
    return digest.digest()


class Checkpoint:
    """Every file names its own count, so no file depends on another to be understood.

    Raises InputError for a folder that cannot be made, belongs to another count, or has a later format.
    """

    def __init__(self, folder: Path, model: Model, terms: int) -> None:
        self.folder = folder
        self.identity = {"format": FORMAT, "model": model.to_dict(), "terms": terms}
        try:
            self.seconds = float(os.environ.get("GPUWALKS_CHECKPOINT_SECONDS", _DEFAULT_SECONDS))
            folder.mkdir(parents=True, exist_ok=True)
        except ValueError:
            raise InputError("GPUWALKS_CHECKPOINT_SECONDS must be a number") from None
        except OSError as error:
            raise InputError(f"cannot use {folder} as a checkpoint folder: {error.strerror}") from None
        self._tidy()
        if not (folder / "count.npz").exists():  # a full disk must not keep finished primes from being read
            self._write(folder / "count.npz", {})

    def part(self, name: str, model: Model, terms: int) -> "Checkpoint":
        """For another count that this one is made from."""
        return Checkpoint(self.folder / name, model, terms)

    def _tidy(self) -> None:
        """Sets damaged files aside, and removes those that were never finished."""
        # Reading comes first: a folder that belongs to another count is left untouched.
        paths = [path for pattern in _FILES for path in sorted(self.folder.glob(pattern))]
        damaged = [path for path in paths if self._read(path) is None]
        for path in damaged:
            _log.warning("%s is damaged; it is set aside as %s.damaged and will be counted again", path, path.name)
            path.replace(f"{path}.damaged")
        for pattern in _FILES:
            for leftover in self.folder.glob(f".{pattern}.*.partial"):
                leftover.unlink()

    def load_prime(self, modulus: int) -> Residues | None:
        arrays = self._read(self.folder / f"prime-{modulus}.npz")
        if arrays is None:
            return None
        self.drop_grid(modulus)  # a stop may have left it
        return arrays["totals"]

    def save_prime(self, modulus: int, totals: Residues) -> None:
        self._write(self.folder / f"prime-{modulus}.npz", {"totals": totals})
        self.drop_grid(modulus)

    def drop_grid(self, modulus: int) -> None:
        if self.grid_bytes(modulus):
            (self.folder / f"grid-{modulus}.npz").unlink()

    def grid_bytes(self, modulus: int) -> int:
        """0 if none is saved."""
        path = self.folder / f"grid-{modulus}.npz"
        return path.stat().st_size if path.exists() else 0

    def load_grid(self, modulus: int) -> SavedGrid | None:
        arrays = self._read(self.folder / f"grid-{modulus}.npz")
        return None if arrays is None else SavedGrid(**arrays)

    def save_grid(self, modulus: int, *parts: NDArray[Any]) -> None:
        """`parts` are the fields of a SavedGrid."""
        self._write(self.folder / f"grid-{modulus}.npz", SavedGrid(*parts)._asdict())

    def _write(self, path: Path, arrays: dict[str, NDArray[Any]]) -> None:
        header = json.dumps({**self.identity, "name": path.name}).encode()
        texts = {"header": header, "checksum": _checksum(header, arrays)}
        contents: dict[str, Any] = arrays | {name: np.frombuffer(text, np.uint8) for name, text in texts.items()}
        with replacing(path) as stream:
            np.savez(stream, **contents)

    def _read(self, path: Path) -> dict[str, NDArray[Any]] | None:
        """The arrays of a file; None if it is missing or damaged."""
        try:
            with path.open("rb") as stream, zipfile.ZipFile(stream) as archive:
                arrays = {name[:-4]: np.lib.format.read_array(archive.open(name)) for name in archive.namelist()}
            header, checksum = arrays.pop("header").tobytes(), arrays.pop("checksum").tobytes()
        except PermissionError:
            raise
        except MemoryError:  # a damaged size can ask for any amount, but a sound file must not be set aside
            with zipfile.ZipFile(path) as archive, suppress(zipfile.BadZipFile):
                if archive.testzip() is None:
                    raise
            return None
        except Exception:  # damaged bytes surface as many kinds of error in the zip and array readers
            return None
        if checksum != _checksum(header, arrays):
            return None
        found = json.loads(header)
        self._require_same_count(found)
        if found["name"] != path.name:  # a renamed file would pass for that of another modulus
            return None
        if found["format"] == 1 and "plan" in arrays:
            arrays["plan"] = np.append(arrays["plan"], np.zeros(2, np.int32))  # it has no cuts and no bundles
        if found["format"] <= 2 and "plan" in arrays:
            arrays["plan"] = np.insert(arrays["plan"], _RULES_AT, np.zeros(_RULES_INTS, np.int32))
        return arrays

    def _require_same_count(self, found: _Header) -> None:
        if found["format"] > FORMAT:
            raise InputError(f"the checkpoint {self.folder} has format {found['format']}; upgrade gpuwalks to read it")
        if found["model"] != self.identity["model"]:
            raise InputError(f"the checkpoint {self.folder} belongs to another model; give another folder")
        if found["terms"] != self.identity["terms"]:
            raise InputError(f"the checkpoint {self.folder} is for -n {found['terms']}; give that, or another folder")
