"""A folder of finished primes and running grids; docs/commands.md gives the format."""

import hashlib
import json
import logging
import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuwalks.errors import InputError
from gpuwalks.files import replacing
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues

FORMAT = 2

_GRID = ("plan", "totals", "rows", "values")
_log = logging.getLogger("gpuwalks")


def _checksum(header: bytes, arrays: dict[str, NDArray[Any]]) -> bytes:
    digest = hashlib.sha256(header)
    for name in sorted(arrays):
        digest.update(f"{name} {arrays[name].dtype.str} {arrays[name].size}".encode())
        digest.update(arrays[name].data)
    return digest.digest()


class Checkpoint:
    """Every file names its own count, so no file depends on another to be understood."""

    def __init__(self, folder: Path, model: Model, terms: int) -> None:
        self.folder = folder
        self.identity = {"format": FORMAT, "model": model.to_dict(), "terms": terms}
        try:
            self.seconds = float(os.environ.get("GPUWALKS_CHECKPOINT_SECONDS", 60))
            folder.mkdir(parents=True, exist_ok=True)
        except ValueError:
            raise InputError("GPUWALKS_CHECKPOINT_SECONDS must be a number") from None
        except OSError as error:
            raise InputError(f"cannot use {folder} as a checkpoint folder: {error.strerror}") from None
        # Reading comes first: a folder that belongs to another count is left untouched.
        patterns = ("count.npz", "prime-*.npz", "grid-*.npz")
        paths = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
        for path in [path for path in paths if self._read(path) is None]:
            _log.warning("%s is damaged; it is set aside as %s.damaged and will be counted again", path, path.name)
            path.replace(f"{path}.damaged")
        for pattern in patterns:
            for leftover in folder.glob(f".{pattern}.*.partial"):
                leftover.unlink()
        self._write(folder / "count.npz", {})

    def load_prime(self, modulus: int) -> Residues | None:
        arrays = self._read(self.folder / f"prime-{modulus}.npz")
        return None if arrays is None else arrays["totals"]

    def save_prime(self, modulus: int, totals: Residues) -> None:
        self._write(self.folder / f"prime-{modulus}.npz", {"totals": totals})
        (self.folder / f"grid-{modulus}.npz").unlink(missing_ok=True)

    def load_grid(self, modulus: int) -> list[NDArray[Any]] | None:
        """The packed plan, the terms so far, and the rows and values of the grid."""
        arrays = self._read(self.folder / f"grid-{modulus}.npz")
        return None if arrays is None else [arrays[name] for name in _GRID]

    def save_grid(self, modulus: int, *parts: NDArray[Any]) -> None:
        self._write(self.folder / f"grid-{modulus}.npz", dict(zip(_GRID, parts)))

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
        except Exception:  # damaged bytes surface as many kinds of error in the zip and array readers
            return None
        if checksum != _checksum(header, arrays):
            return None
        found = json.loads(header)
        if found["format"] > FORMAT:
            raise InputError(f"the checkpoint {self.folder} has format {found['format']}; upgrade gpuwalks to read it")
        if found["model"] != self.identity["model"]:
            raise InputError(f"the checkpoint {self.folder} belongs to another model; give another folder")
        if found["terms"] != self.identity["terms"]:
            raise InputError(f"the checkpoint {self.folder} is for -n {found['terms']}; give that, or another folder")
        if found["format"] == 1 and "plan" in arrays:
            arrays["plan"] = np.append(arrays["plan"], np.zeros(2, np.int32))  # it has no cuts and no bundles
        return arrays if found["name"] == path.name else None
