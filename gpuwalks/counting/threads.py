"""How the CPU's threads share the primes of a count, and the steps of one prime."""

from gpuwalks.counting.planning.packing import Plan

DEPTH = 8  # steps that share a pass over memory

_SLABS_A_THREAD = 4 * DEPTH  # threads follow each other along the first axis, so each needs a stretch of it


def useful_threads(plan: Plan, threads: int) -> int:
    """For one prime."""
    return min(threads, max(1, plan.slots[0] // _SLABS_A_THREAD))


def thread_shares(threads: int, runs: int, at_once: int) -> list[int]:
    """The threads of each run. The runs of a last, short round share those of the whole pool.

    >>> thread_shares(threads=4, runs=6, at_once=4)
    [1, 1, 1, 1, 2, 2]
    """
    shares = []
    for first in range(0, runs, at_once):
        in_round = min(at_once, runs - first)
        shares += [threads // in_round] * in_round
    return shares
