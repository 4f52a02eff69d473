"""Measures the speed of best beside HiGHS and PyVRP, and as rounds grow.

Prints a table for each part, and writes bench/out/solver.json, with the table of quality
if bench/out/quality.json has one. Exits 1 if a target is missed.
"""

import argparse
import json
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

import against_highs
import against_pyvrp
import growth
from timing import ROOT

OUT = ROOT / "bench" / "out"
PARTS = {
    "highs": against_highs.measure,
    "pyvrp": against_pyvrp.measure,
    "scaling": growth.scaling,
    "dense": growth.dense,
}


def cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.2f}"
    return "-" if value is None else str(value)


def table(rows: list[dict[str, Any]]) -> str:
    lines = [[name.replace("_", " ") for name in rows[0]]]
    lines += [[cell(value) for value in row.values()] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="the folder that holds bench/ and data/"
    )
    parser.add_argument("--only", default="", help=f"some of {','.join(PARTS)}")
    args = parser.parse_args()
    names = args.only.split(",") if args.only else list(PARTS)
    if unknown := set(names) - PARTS.keys():
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    if not (args.data / "bench").is_dir():
        parser.error(f"{args.data} has no folder bench")

    report: dict[str, Any] = {
        "machine": {"platform": platform.platform(), "cores": os.cpu_count()},
        "load_before": os.getloadavg()[0],
        "peers": {name: version(name) for name in ("highspy", "pyvrp")},
        "highs_capped_at_times_ours": against_highs.CAP,
    }
    if not args.only and (OUT / "quality.json").exists():
        report["quality"] = json.loads((OUT / "quality.json").read_text())
    for name in names:
        report[name] = list(PARTS[name](args.data))
        print(f"\n{name}\n{table(report[name])}", flush=True)
    OUT.mkdir(exist_ok=True)
    (OUT / "solver.json").write_text(json.dumps(report, indent=2) + "\n")
    missed = sum(row["met"] is False for name in names for row in report[name])
    print(f"\ntargets of speed missed: {missed}; wrote bench/out/solver.json")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
