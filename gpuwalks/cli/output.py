"""Results to standard output or a file; progress and notes to standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gpuwalks.errors import GpuwalksError
from gpuwalks.files import replacing

_QUIET_SECONDS = 0.5  # work that ends sooner shows no bar

Update = Callable[[float, str], None]  # the share that is done, and what is being done


def note(message: str) -> None:
    print(f"gpuwalks: {message}", file=sys.stderr)


def emit(pieces: Iterable[str], path: Path | None = None) -> None:
    if path is not None and str(path) != "-":
        try:
            with replacing(path) as stream:
                stream.writelines(piece.encode(errors="replace") for piece in pieces)
        except OSError as error:
            raise GpuwalksError(f"cannot write {path}: {error.strerror}") from None
        return
    try:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(piece.encode(errors="replace") for piece in pieces)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
        if not isinstance(error, BrokenPipeError):
            raise GpuwalksError(f"cannot write the output: {error.strerror}") from None


@contextmanager
def progress_bar() -> Iterator[Update]:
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
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, speed_estimate_period=300
    )
    task, begun = bar.add_task("", total=1), time.monotonic()

    def update(share: float, text: str) -> None:
        if share < bar.tasks[0].completed - 0.2:  # the next count or stage
            bar.reset(task)
        bar.update(task, completed=share, description=text)
        if time.monotonic() > begun + _QUIET_SECONDS:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
