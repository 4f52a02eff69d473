"""What PyVRP earns on the orienteering instances in the time that muster takes."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

from timing import peer_command, run_muster

SEEDS = 5


def measure(data: Path) -> Iterator[dict[str, Any]]:
    instances = sorted((data / "data" / "toptw").glob("*.jsonl.gz"))
    if not instances:
        raise FileNotFoundError(f"{data} has no data/toptw/*.jsonl.gz")
    for events in instances:
        runs = [run_muster(events, "--seed", str(n + 1)) for n in range(SEEDS)]
        # PyVRP has one thread, so it gets the processor time of all of muster's.
        seconds = mean(run.cpu_seconds for run in runs)
        flags = ("--seconds", seconds, "--seeds", SEEDS)
        printed = subprocess.check_output(
            peer_command("routes_pyvrp.py", events, *flags)
        )
        ours, theirs = mean(run.utility for run in runs), mean(json.loads(printed))
        yield {
            "instance": events.name.removesuffix(".jsonl.gz"),
            "seconds": seconds,
            "utility": ours,
            "pyvrp_utility": theirs,
            "met": ours >= theirs,
        }
