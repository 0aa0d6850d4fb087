"""What the readers say when they refuse."""

from collections.abc import Iterator
from contextlib import contextmanager

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import MAX_STEPS

TOO_MANY_STEPS = f"there are more steps than the limit of {MAX_STEPS:,}"


class Unreadable(InputError):
    """The cause of a refusal. `reading` adds what was being read."""


@contextmanager
def reading(role: str, source: object) -> Iterator[None]:
    """Turns Unreadable into the InputError "cannot read <role> <source>: <cause>". Other errors pass as they are."""
    try:
        yield
    except Unreadable as error:
        shown = f" {excerpt(source)}" if isinstance(source, str) else ""
        raise InputError(f"cannot read {role}{shown}: {error}") from None
