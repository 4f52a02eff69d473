"""Measures the utility that best earns against each instance's reference score.

Prints a table and writes bench/out/quality.json. The figures depend on no machine.
The references are those that come with the instances, in the data folder's READMEs.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import mean
from typing import Any

from timing import ROOT, run_muster

BATCH = "--round 2m"
CHAINS = "--round 2m --dependencies assigned"
STREAM = "--round 1m"
HELD = "--round 1m --hold 2h"


@dataclass(frozen=True)
class Target:
    events: str
    flags: str
    against: str
    reference: float
    least: float


TARGETS = [
    Target("bench/crews-city", BATCH, "price bound", 6549.30, 0.993),
    Target("bench/crews-scarce", BATCH, "price bound", 3925.70, 0.993),
    Target("bench/crews-large", BATCH, "price bound", 18403.12, 0.985),
    Target("bench/chains", CHAINS, "optimum", 2624, 0.98),
    Target("bench/chains-scarce", CHAINS, "optimum", 1176, 0.98),
    Target("bench/fees", STREAM, "online-exact", 297472.51, 1.05),
    Target("bench/fees-scarce", STREAM, "online-exact", 167514.37, 1.05),
    Target("bench/fees", HELD, "bound that knows the future", 625030, 0.82),
    Target("bench/fees-scarce", HELD, "bound that knows the future", 294193, 0.82),
    Target("bench/routes", STREAM, "fast-planning", 8478.01, 1.01),
    Target("bench/routes", HELD, "fast-planning", 8478.01, 1.10),
    Target("bench/slots", BATCH, "scup", 1908.11, 1.45),
    Target("bench/city", STREAM, "first come", 78328, 1.15),
    Target("data/grubhub-day7", STREAM, "first come", 27220.50, 1.03),
]
SHARDED = {
    "bench/crews-city": BATCH,
    "bench/crews-large": BATCH,
    "bench/city": STREAM,
    "data/grubhub-day7": STREAM,
}
# Karabulut and Tasgetiren (2020).
ORIENTEERING_BEST = {
    "c101-m2": 590,
    "c104-m4": 1260,
    "r102-m3": 694,
    "r108-m2": 560,
    "rc101-m4": 811,
    "r205-m2": 1386,
    "pr01-m2": 502,
    "pr02-m4": 1079,
}
# OR-Library's optima. Each instance is one task with this budget.
COVER_LEAST_PAY, COVER_BUDGET = {"scp41": 429, "scp42": 512, "scp46": 560}, 1000


@cache
def utility(data: Path, events: str, flags: str) -> float:
    return run_muster(data / f"{events}.jsonl.gz", *flags.split()).utility


def row(target: Target, score: float, ratio: float) -> dict[str, Any]:
    return {
        "input": target.events.split("/", 1)[1],
        "flags": target.flags,
        "utility": round(score, 2),
        "against": target.against,
        "ratio": round(ratio, 4),
        "target": target.least,
        "met": ratio >= target.least,
    }


def measure(data: Path) -> Iterator[dict[str, Any]]:
    for target in TARGETS:
        score = utility(data, target.events, target.flags)
        yield row(target, score, score / target.reference)

    scores = {n: utility(data, f"data/toptw/{n}", "") for n in ORIENTEERING_BEST}
    share = mean(scores[name] / best for name, best in ORIENTEERING_BEST.items())
    target = Target("data/toptw", "", "best known, mean", 0, 0.98)
    yield row(target, sum(scores.values()), share)

    for name, least_pay in COVER_LEAST_PAY.items():
        events = f"data/set-cover/{name}"
        target = Target(events, "", "least pay over ours", least_pay, 0.9804)
        score = utility(data, events, "")
        yield row(target, score, least_pay / (COVER_BUDGET - score))

    for events, flags in SHARDED.items():
        one = utility(data, events, flags)
        target = Target(events, f"{flags} --shards 16", "one shard", one, 0.97)
        score = utility(data, events, target.flags)
        yield row(target, score, score / one)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="the folder that holds bench/ and data/"
    )
    data = parser.parse_args().data
    if not (data / "bench").is_dir():
        parser.error(f"{data} has no folder bench")

    line = "{input:16}{flags:36}{utility:>12,.2f}{ratio:>8.4f} of {against:29}"
    rows = []
    for result in measure(data):
        verdict = "meets" if result["met"] else "MISSES"
        print(line.format_map(result), verdict, result["target"], flush=True)
        rows.append(result)
    out = ROOT / "bench" / "out"
    out.mkdir(exist_ok=True)
    (out / "quality.json").write_text(json.dumps(rows, indent=2) + "\n")


if __name__ == "__main__":
    main()
