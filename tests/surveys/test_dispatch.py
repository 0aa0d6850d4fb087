"""Which failures cost a model a try. The workers are a stand-in, so losses come when a test wants them."""

from concurrent.futures import Future

import pytest

from gpuwalks.surveys.dispatch import Round, dispatch
from gpuwalks.surveys.workers import NeverStarted, TaskLost


class SharedWorker:
    """One worker for all tasks under way. `fault` gives what befalls them together, or None."""

    def __init__(self, fault):
        self.fault, self.waiting = fault, []

    def capacity(self):
        return 4

    def submit(self, task, item):
        self.waiting.append((Future(), item))
        return self.waiting[-1][0]

    def work(self, *progress):
        waiting, self.waiting = self.waiting, []
        error = self.fault([item for _, item in waiting])
        for future, item in waiting:
            if error:
                future.set_exception(error)
            else:
                future.set_result(item)


def drive(fault):
    """The items that are saved, and the tries that are charged."""
    pool, saved, charged = SharedWorker(fault), {}, []
    work = Round(None, ((k, (k,)) for k in range(10)), saved.__setitem__, lambda *failure: charged.append(failure))
    dispatch(work, pool, pool.work)
    return sorted(saved), charged


def test_only_the_model_that_kills_workers_is_charged():
    saved, charged = drive(lambda items: TaskLost() if 1 in items else None)
    assert saved == [0, *range(2, 10)]
    assert charged == [(1, "its worker died", last) for last in (False, False, True)]


@pytest.mark.parametrize("faults", [[TaskLost()] * 4, [NeverStarted()] * 30], ids=["lost", "never started"])
def test_jobs_that_keep_ending_cost_no_try(faults):
    coming = iter(faults)
    assert drive(lambda items: next(coming, None)) == (list(range(10)), [])
