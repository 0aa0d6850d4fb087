"""Runs the product as a process."""

import json
import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "gpuwalks"]


def gpuwalks(*arguments, timeout=300, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=timeout, **options)


def output(*arguments, **options):
    done = gpuwalks(*arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def report(db, *options):
    return json.loads(output("report", db, "--format", "json", *options))


def background(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes, **options)


def wait_until(condition):
    for _ in range(6000):
        if value := condition():
            return value
        time.sleep(0.02)
    raise AssertionError("the condition never held")
