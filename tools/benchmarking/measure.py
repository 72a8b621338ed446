"""Wall time and peak memory of whole processes.

The two are taken in separate runs. On Linux a process's `ru_maxrss` starts from that of the process
that spawned it, so memory is read through GNU time, which is small where Python is not. That run also
warms the caches and proves that the command succeeds. The timed runs have nothing in between: one
`posix_spawn` and one `waitpid`.
"""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from programs import locate

TIMEOUT_SECONDS = 120

Command = Sequence[str]
"""A program's absolute path, then its arguments."""
Job = Sequence[Command]
"""Processes run one after another: their times add up, and the largest gives the memory."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    """The median over the rounds."""
    spread: float
    """The median distance of a round from `seconds`, as a share of it."""
    peak_bytes: int


@dataclass(frozen=True)
class Failure:
    reason: str


Outcome = Cost | Failure


class JobError(Exception):
    """A measured command did not succeed."""


def require_success(command: Command, status: int, messages: str = "") -> None:
    if status != 0:
        first = messages.strip().partition("\n")[0][:160]
        raise JobError(f"exit {status} on {Path(command[-1]).name}" + (f": {first}" if first else ""))


def peak_bytes(command: Command) -> int:
    with (
        tempfile.NamedTemporaryFile("r") as report,
        subprocess.Popen(
            [locate("time"), "--format=%M", f"--output={report.name}", *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            process_group=0,
        ) as process,
    ):
        try:
            _, messages = process.communicate(timeout=TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            raise JobError(f"over {TIMEOUT_SECONDS} s on {Path(command[-1]).name}") from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
        require_success(command, process.returncode, messages.decode(errors="replace"))
        return int(report.read()) * 1024


def wall_seconds(command: Command) -> float:
    environment, words = dict(os.environb), list(command)
    with open(os.devnull, "r+b") as null:
        silence = [(os.POSIX_SPAWN_DUP2, null.fileno(), stream) for stream in range(3)]
        started = time.perf_counter()
        _, status = os.waitpid(os.posix_spawn(words[0], words, environment, file_actions=silence), 0)
        seconds = time.perf_counter() - started
    require_success(command, os.waitstatus_to_exitcode(status))
    return seconds


def measure(title: str, jobs: Mapping[str, Job], rounds: int) -> dict[str, Outcome]:
    """Run every job once in each round, so that a change in the machine's speed hits them all alike."""
    print(f"measuring {title}", file=sys.stderr)
    names = list(jobs)
    peaks: dict[str, int] = {}
    times: dict[str, list[float]] = {name: [] for name in names}
    failures: dict[str, Failure] = {}
    for number in range(rounds + 1):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            if name in failures:
                continue
            try:
                if number == 0:
                    peaks[name] = max(map(peak_bytes, jobs[name]))
                else:
                    times[name].append(sum(map(wall_seconds, jobs[name])))
            except JobError as error:
                failures[name] = Failure(str(error))

    def cost(name: str) -> Cost:
        median = statistics.median(times[name])
        deviation = statistics.median(abs(seconds - median) for seconds in times[name])
        return Cost(median, deviation / median, peaks[name])

    return {name: failures.get(name) or cost(name) for name in names}
