"""Timing, memory, and the rows of the results table."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent

# A slider's budget: times the home page's step, and seconds by whether v is g(k)·θ.
FIRST_REPLY, REFINEMENT = 20, {True: 1.5, False: 4}


@dataclass(frozen=True)
class Row:
    what: str
    ours: str
    baseline: str
    result: str
    target: str
    met: bool

    def __str__(self) -> str:
        verdict = "met" if self.met else "**missed**"
        return (
            f"| {self.what} | {self.ours} | {self.baseline} "
            f"| {self.result} | {self.target} | {verdict} |"
        )


def fastest(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """The best time of each job in seconds. Jobs take turns, so they share the machine's mood."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def faster(what: str, ours: float, name: str, baseline: float, times: float) -> Row:
    ratio = baseline / ours
    against = f"{name}: {duration(baseline)}"
    return Row(
        what, duration(ours), against, f"{ratio:.1f}× faster", f"≥ {times:g}×", ratio >= times
    )


def within(what: str, ours: float, name: str, baseline: float, times: float) -> Row:
    ratio = ours / baseline
    against = f"{name}: {duration(baseline)}"
    return Row(what, duration(ours), against, f"{ratio:.2f}×", f"≤ {times:g}×", ratio <= times)


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a new Python that runs this code (Linux)."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-c", f"{code}\n{report}"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    return int(output.split()[-1]) * 1024 / 1e6


def memory(what: str, setup: str, work: str, limit: int) -> Row:
    idle, peak = peak_megabytes(setup), peak_megabytes(f"{setup}\n{work}")
    against = f"imports alone: {idle:.0f} MB"
    return Row(
        what, f"{peak:.0f} MB", against, f"+{peak - idle:.0f} MB", f"< {limit} MB", peak < limit
    )
