"""The errors that users are meant to see. Each message is one line that names the cause."""

MAX_GIVEN = 200_000  # terms of a sequence; each is checked exactly


class GpuwalksError(Exception):
    """Something went wrong that is not the input's fault."""


class InputError(GpuwalksError, ValueError):
    """The input is malformed, or asks for more than a limit or this machine allows."""


def excerpt(value: object, width: int = 40) -> str:
    """User input, quoted and short enough for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 3] + "...")


def first_line(error: BaseException) -> str:
    """What a library's error says, for a one-line message."""
    return next((line for line in str(error).splitlines() if any(c.isalpha() for c in line)), type(error).__name__)


def require_integer(value: object, name: str, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or getattr(value, "ndim", 0) > 0:
        raise InputError(f"{name} must be a whole number, not {excerpt(value)}")
    number: int = value.__index__()
    if number < least:
        raise InputError(f"{name} must be at least {least}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}")
    return number


def check_term_count(count: int) -> None:
    if count == 0:
        raise InputError("there are no terms")
    if count > MAX_GIVEN:
        raise InputError(f"there are more than the limit of {MAX_GIVEN:,} terms")
