"""How much sooner muster reaches its utility than HiGHS does, on crews and prerequisites."""

import json
import signal
import subprocess
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from timing import median_run, peer_command

# The speed-up that muster aims for on crews. HiGHS is stopped at CAP times muster's time.
WANTED, CAP = 10, 12
# HiGHS gets the whole programme, and a smaller one with only the cheapest workers for
# each skill of a task. The quicker counts.
NEAREST = (0, 10)

ASSIGNED = ("--dependencies", "assigned")
# Each instance has its flags, and the utility that its quality target asks for.
INSTANCES = {
    "crews-city": ((), 0.993 * 6549.30),
    "crews-scarce": ((), 0.993 * 3925.70),
    "crews-large": ((), 0.985 * 18403.12),
    "chains": (ASSIGNED, 0.98 * 2624),
    "chains-scarce": (ASSIGNED, 0.98 * 1176),
}

Progress = list[tuple[float, float]]


def highs(events: Path, goal: float, seconds: float, nearest: int) -> Progress:
    """Give the time and utility of each better solution that HiGHS finds in time."""
    flags = ("--goal", goal, "--seconds", seconds, "--nearest", nearest)
    command = peer_command("crews_highs.py", events, *flags)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        if process.stdout is None or not process.stdout.readline():
            raise RuntimeError(f"HiGHS could not be given {events}")
        # Its clock starts with that first line. Presolve can overrun its own limit by minutes.
        overrun = threading.Timer(seconds + 1, process.terminate)
        overrun.start()
        lines = [json.loads(line) for line in process.stdout]
        overrun.cancel()
    if process.returncode not in (0, -signal.SIGTERM):
        raise RuntimeError(f"HiGHS failed on {events} with status {process.returncode}")
    found = [(line["seconds"], line["utility"]) for line in lines if "utility" in line]
    return [step for step in found if step[0] <= seconds]


def reached(progress: Progress, utility: float) -> float | None:
    return min((at for at, found in progress if found >= utility), default=None)


def measure(data: Path) -> Iterator[dict[str, Any]]:
    for name, (flags, target) in INSTANCES.items():
        events = data / "bench" / f"{name}.jsonl.gz"
        ours = median_run(3, events, "--round", "2m", *flags)
        # Pay is rounded to a millionth here and not there.
        goal, limit = ours.utility - 0.01, CAP * ours.seconds
        progress: Progress = []
        for nearest in NEAREST[::-1]:
            progress += highs(events, goal, reached(progress, goal) or limit, nearest)
        seconds = reached(progress, goal)
        sooner = (seconds or limit) / ours.seconds
        yield {
            "instance": name,
            "utility": ours.utility,
            "seconds": ours.seconds,
            "highs_utility": max((found for _, found in progress), default=0.0),
            "highs_seconds_to_target": reached(progress, target),
            "highs_seconds_to_ours": seconds,
            "times_sooner": sooner,
            "capped": seconds is None,
            "met": ours.utility >= target and sooner >= WANTED if not flags else None,
        }
