"""Runs muster and its peers as processes, and measures them."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MUSTER = ROOT / "bin" / "muster"
PEERS = ROOT / "bench" / "peers" / "solvers"


@dataclass(frozen=True)
class Run:
    """One whole process: reading the file, solving, checking and writing decisions."""

    utility: float
    assigned: int
    seconds: float
    cpu_seconds: float
    peak_mib: float


def run_muster(events: Path, *flags: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        summary, log = Path(folder, "summary.json"), Path(folder, "log")
        outputs = ["--out", str(Path(folder, "out.jsonl")), "--summary", str(summary)]
        with log.open("wb") as errors:
            began = time.perf_counter()
            command = [str(MUSTER), "run", str(events), *flags, *outputs]
            process = subprocess.Popen(command, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise RuntimeError(f"muster failed on {events}:\n{log.read_text()}")
        totals = json.loads(summary.read_text())
    peak_mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Run(totals["utility"], totals["assigned"], seconds, cpu_seconds, peak_mib)


def median_run(repeats: int, events: Path, *flags: str) -> Run:
    runs = [run_muster(events, *flags) for _ in range(repeats)]
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def peer_command(script: str, *arguments: object) -> list[str]:
    return [sys.executable, str(PEERS / script), *map(str, arguments)]
