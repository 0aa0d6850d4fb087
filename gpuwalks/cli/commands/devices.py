"""`devices`: what can count on this machine."""

from typing import Annotated

from typer import Option

from gpuwalks.cli.output import emit
from gpuwalks.errors import GpuwalksError


def devices(
    check: Annotated[bool, Option("--check", help="Exit with 1 unless there is a GPU, and each passes.")] = False,
) -> None:
    """List the devices that can count, and say what the others lack. Each GPU runs every kernel against the CPU."""
    from gpuwalks.counting.devices import card_statuses, host_statuses

    cards = card_statuses()
    statuses = [*host_statuses(), *cards]
    emit(f"{name:6} {'works' if works else 'unavailable':12} {text}\n" for name, works, text in statuses)
    if check and (faults := [card.description for card in cards if not card.works]):
        raise GpuwalksError(faults[0])
