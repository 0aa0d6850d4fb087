"""The command line. It turns every expected failure into one line and an exit status."""

import errno
import gc
import logging
import os
import signal
import sys
import time

from gpuwalks.errors import GpuwalksError, InputError, first_line

# Exit statuses.
_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130  # what Typer returns after Ctrl-C; `main` reports it as a failure

_ECHO_SECONDS = 1.0  # signals within this span count as one: `timeout` sends its own twice, and must not end a save
_GC_THRESHOLD = 200_000  # new objects between two collections; the libraries make many lasting ones, and few cycles


class _Notes(logging.Handler):
    """Looks up standard error each time, as a progress bar stands in for it to keep its own line clean."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr, flush=True)


def _fail(message: str, status: int) -> int:
    print(f"gpuwalks: {' '.join(message.split())}", file=sys.stderr)
    return status


def _system_message(error: OSError) -> str:
    if error.filename:
        return f"{error.filename}: {error.strerror}"
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):  # every other write names its file; --help does not
        return f"cannot write standard output: {error.strerror}"
    return error.strerror or str(error)


def run(arguments: list[str]) -> int:
    """Runs one command and gives its exit status. Any exception that it lets through is a bug."""
    try:
        from gpuwalks.cli.arguments import prepared
        from gpuwalks.cli.commands import app

        status = app(prepared(arguments) or ["--help"], prog_name="gpuwalks", standalone_mode=False)
        sys.stdout.flush()
        return status or 0
    except InputError as error:
        return _fail(str(error), _BAD_INPUT)
    except GpuwalksError as error:
        return _fail(str(error), _FAILED)
    except MemoryError:
        return _fail("out of memory; ask for fewer terms, or use fewer threads", _FAILED)
    except ImportError as error:  # under `ulimit -v`, a library may find no room
        return _fail(f"cannot load a library: {first_line(error.__cause__ or error)}", _FAILED)
    except OSError as error:
        return _fail(_system_message(error), _FAILED)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer's usage errors, whose class moves between its versions
            raise
        return _fail(error.format_message(), _BAD_INPUT)


def _answer_signals() -> None:
    """SIGTERM, which is how Slurm ends a job, acts as Ctrl-C does."""
    raised_at = -_ECHO_SECONDS

    def interrupt(*_: object) -> None:
        nonlocal raised_at
        if time.monotonic() - raised_at >= _ECHO_SECONDS:
            raised_at = time.monotonic()
            raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is in a shell's background job
        signal.signal(signal.SIGINT, interrupt)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its matrices are small, and idle BLAS threads spin
    logging.basicConfig(format="gpuwalks: %(message)s", handlers=[_Notes()])
    gc.set_threshold(_GC_THRESHOLD)
    _answer_signals()
    status = run(sys.argv[1:])
    for late in (signal.SIGINT, signal.SIGTERM):  # nothing is left to stop
        signal.signal(late, signal.SIG_IGN)
    gc.freeze()  # spares a last collection on the way out
    if status == _INTERRUPTED:
        status = _fail("interrupted", _FAILED)
    sys.exit(status)
