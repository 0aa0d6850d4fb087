"""Results to standard output or a file; progress and notes to standard error."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gpuwalks.errors import GpuwalksError
from gpuwalks.files import replacing
from gpuwalks.progress import Update, watching

_QUIET_SECONDS = 0.5  # work that ends sooner shows no bar
_LOG_SECONDS = 15.0  # without a terminal, a line this often at first, and ever more seldom
_RESTART_DROP = 0.2  # a share that falls by more belongs to the next count or stage
_SPEED_SECONDS = 300  # the time left follows from the speed over this span; a shorter one makes it jump


def note(message: str) -> None:
    print(f"gpuwalks: {message}", file=sys.stderr)


def emit(pieces: Iterable[str], path: Path | None = None) -> None:
    """Writes UTF-8 to a file, whole or not at all, or to standard output if the path is None or "-"."""
    encoded = (piece.encode(errors="replace") for piece in pieces)
    if path is None or str(path) == "-":
        _write_standard_output(encoded)
        return
    try:
        with replacing(path) as stream:
            stream.writelines(encoded)
    except OSError as error:
        raise GpuwalksError(f"cannot write {path}: {error.strerror}") from None


def _write_standard_output(pieces: Iterable[bytes]) -> None:
    """A reader that leaves early, such as `head`, is no failure."""
    try:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
        if not isinstance(error, BrokenPipeError):
            raise GpuwalksError(f"cannot write standard output: {error.strerror}") from None


@contextmanager
def stages_shown() -> Iterator[Update]:
    """Shows every stage that reports its progress: as a bar, or without a terminal as a line now and then."""
    begun, wait = time.monotonic(), _LOG_SECONDS

    def log(share: float, stage: str) -> None:
        nonlocal wait
        if (spent := time.monotonic() - begun) >= wait:
            note(f"{stage}, {spent:.0f} s so far")
            wait = 2 * spent

    with progress_bar() as bar:
        update = bar if sys.stderr.isatty() else log
        with watching(update):
            yield update


@contextmanager
def progress_bar() -> Iterator[Update]:
    """Shows nothing without a terminal, and leaves nothing behind on one."""
    if not sys.stderr.isatty():
        yield lambda share, text: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        TextColumn("left"),
    )
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=_SPEED_SECONDS,
    )
    task, begun = bar.add_task("", total=1), time.monotonic()

    def update(share: float, text: str) -> None:
        if share < bar.tasks[0].completed - _RESTART_DROP:
            bar.reset(task)
        bar.update(task, completed=share, description=text)
        if time.monotonic() > begun + _QUIET_SECONDS:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
