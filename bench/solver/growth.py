"""How one round's time and memory grow with its size, and with its density."""

import json
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from timing import MUSTER, Run, median_run

Event = dict[str, Any]

# A round GROWTH times as large may cost ALLOWED times as much.
GROWTH, ALLOWED = 10, 15
# Everyone at one address may cost this many times the same events spread over a city.
DENSE_ALLOWED = 2


@dataclass(frozen=True)
class Workload:
    generate: str  # the arguments of muster generate
    tasks: int
    workers: int
    run: str = "--round 2m"

    def measure(self, scale: int, edit: Callable[[Event], None], repeats: int) -> Run:
        sizes = f"--tasks {self.tasks * scale} --workers {self.workers * scale}"
        command = [str(MUSTER), "generate", *self.generate.split(), *sizes.split()]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "events.jsonl")
            # Streamed, since a child's peak memory starts from its parent's.
            with (
                subprocess.Popen(
                    command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
                ) as source,
                path.open("w", encoding="utf-8") as out,
            ):
                for line in source.stdout or ():
                    event = json.loads(line)
                    edit(event)
                    print(json.dumps(event), file=out)
            if source.returncode != 0:
                raise subprocess.CalledProcessError(source.returncode, command)
            return median_run(repeats, path, *self.run.split())


CHAINS = "--round 2m --dependencies assigned"
SCALED = {
    "crews": Workload("mssc", 1282, 3525),
    "chains": Workload("dasc --span 0", 5000, 5000, CHAINS),
    "slots": Workload("totp --factor 0.5", 750, 2000),
}


def stretch(factor: float) -> Callable[[Event], None]:
    def edit(event: Event) -> None:
        event["x"] *= factor
        event["y"] *= factor

    return edit


def scaling(_: Path) -> Iterator[dict[str, Any]]:
    for name, workload in SCALED.items():
        small = workload.measure(1, stretch(1), 3)
        large = workload.measure(GROWTH, stretch(math.sqrt(GROWTH)), 1)
        time, memory = large.seconds / small.seconds, large.peak_mib / small.peak_mib
        yield {
            "workload": name,
            "seconds": small.seconds,
            "large_seconds": large.seconds,
            "time_ratio": time,
            "cpu_ratio": large.cpu_seconds / small.cpu_seconds,
            "large_peak_mib": large.peak_mib,
            "memory_ratio": memory,
            "utility_ratio": large.utility / small.utility,
            "met": max(time, memory) <= ALLOWED,
        }


def gather(factor: float, max_tasks: int) -> Callable[[Event], None]:
    def edit(event: Event) -> None:
        stretch(factor)(event)
        if event["type"] == "worker":
            event["max_tasks"] = max_tasks
        else:
            event["duration_s"] = 1800

    return edit


def dense(_: Path) -> Iterator[dict[str, Any]]:
    workload = Workload("mssc", 5000, 5000)
    for name, max_tasks in (("crews", 1), ("crews on routes", 3)):
        spread = workload.measure(1, gather(1, max_tasks), 1)
        spot = workload.measure(1, gather(0, max_tasks), 1)
        yield {
            "workload": name,
            "spread_seconds": spread.seconds,
            "spread_assigned": spread.assigned,
            "seconds": spot.seconds,
            "assigned": spot.assigned,
            "peak_mib": spot.peak_mib,
            "time_ratio": spot.seconds / spread.seconds,
            "met": spot.seconds <= DENSE_ALLOWED * spread.seconds,
        }
