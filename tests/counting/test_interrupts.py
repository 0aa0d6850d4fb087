"""Ctrl-C at any moment ends a count, and leaves no thread behind."""

import subprocess
import sys

# Thousands of short counts keep the main thread busy, so that most interrupts fall into its bookkeeping.
SCRIPT = """
import random, signal, threading
import gpuwalks
from gpuwalks.counting.backend import Job
from gpuwalks.counting.cpu import CpuBackend

signal.signal(signal.SIGALRM, signal.default_int_handler)
jobs = [Job(gpuwalks.model("(1) (0) (-1) (-2)"), 3000, modulus) for modulus in range(10**6, 10**6 + 5000)]
rng = random.Random(0)
for attempt in range(25):
    try:
        for done, _ in enumerate(CpuBackend(1 + attempt % 2).residues(jobs)):
            if not done:
                signal.setitimer(signal.ITIMER_REAL, rng.uniform(0.001, 0.02))
    except KeyboardInterrupt:
        print(threading.active_count())
"""


def test_an_interrupt_among_many_primes_hangs_no_thread():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout.split() == ["1"] * 25
