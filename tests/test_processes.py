"""The child process that surveys and `verify` work in."""

import os
import signal
import time
from contextlib import closing

import psutil
import pytest
from commands import wait_until

from gpuwalks.processes import Died, Worker


@pytest.fixture
def worker():
    with closing(Worker()) as started:
        yield started


def test_an_error_and_the_stops_leave_the_process_running(worker):
    child = worker.submit(os.getpid).result()
    assert isinstance(worker.submit(int, "x").exception(), ValueError)
    for stop in (signal.SIGINT, signal.SIGTERM):
        os.kill(child, stop)
    assert worker.submit(os.getpid).result() == child != os.getpid()


def test_a_death_costs_its_task_and_no_other(worker):
    assert isinstance(worker.submit(os._exit, 1).exception(), Died)
    idle = psutil.Process(worker.submit(os.getpid).result())
    idle.kill()
    wait_until(lambda: idle.status() == "zombie" and idle.num_threads() == 1)
    assert worker.submit(pow, 2, 10).result() == 1024


def test_closing_ends_a_task(worker):
    task = worker.submit(time.sleep, 1000)
    assert worker.is_busy()
    worker.close()
    assert isinstance(task.exception(100), Died)
