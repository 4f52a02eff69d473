"""Solves a round of crews and prerequisites with HiGHS, as an integer programme.

    maximise    sum budget[t] * done[t] - sum pay[w, t] * sent[w, t]
    subject to  sum over w with skill s of sent[w, t] >= done[t]   each skill s of each task t
                sum over t of sent[w, t] <= 1                      each worker w
                done[t] <= done[p]                                 each prerequisite p of t

HiGHS gets every help that a practitioner would give it. Pairs that are out of reach, late
or over budget have no variable. The budget and the size of a crew need no rows, since no
optimum breaks them. For a task of one skill, sent is continuous: what is left once done is
fixed is a matching. --nearest keeps only the cheapest workers for each skill of a task.
Building the programme is not timed.

Prints a line of JSON for each better solution, and one at the end.
"""

import argparse
import json
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from instance import Task, Worker, read


@dataclass
class Programme:
    """Columns from 0 to 1, and rows of the form sum <= bound."""

    gains: list[float] = field(default_factory=list)
    whole: list[bool] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    factors: list[float] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)

    def column(self, gain: float, *, whole: bool) -> int:
        self.gains.append(gain)
        self.whole.append(whole)
        return len(self.gains) - 1

    def row(self, plus: list[int], minus: list[int], bound: float) -> None:
        self.starts.append(len(self.columns))
        self.columns += plus + minus
        self.factors += [1.0] * len(plus) + [-1.0] * len(minus)
        self.bounds.append(bound)


def formulate(workers: list[Worker], tasks: list[Task], nearest: int) -> Programme:
    if any(w.max_tasks > 1 or w.dest for w in workers):
        raise ValueError("the programme has no routes")
    if any(not t.skills or len(set(t.skills)) < len(t.skills) for t in tasks):
        raise ValueError("the programme needs each task to have distinct skills")
    at = np.array([w.at for w in workers])
    rate = np.array([w.cost_per_km for w in workers])
    radius = np.array([w.radius_km for w in workers])
    speed = np.array([w.km_per_minute for w in workers])
    skills = {s for t in tasks for s in t.skills}
    has = {s: np.array([s in w.skills for w in workers]) for s in skills}

    p = Programme()
    done = {t.id: p.column(t.budget, whole=True) for t in tasks}
    errands: list[list[int]] = [[] for _ in workers]
    for t in tasks:
        km = np.hypot(*(at - t.at).T)
        able = (km <= radius) & (km <= speed * t.start_by) & (km * rate <= t.budget)
        kept: set[int] = set()
        for s in t.skills:
            found = np.flatnonzero(able & has[s])
            by_pay = found[np.lexsort((km[found], (km * rate)[found]))]
            kept.update(by_pay[: nearest or None].tolist())
        several = len(t.skills) > 1
        sent = {w: p.column(-km[w] * rate[w], whole=several) for w in sorted(kept)}
        for w, column in sent.items():
            errands[w].append(column)
        for s in t.skills:
            p.row([done[t.id]], [c for w, c in sent.items() if has[s][w]], 0)
        for first in t.depends_on:
            p.row([done[t.id]], [done[first]] if first in done else [], 0)
    for columns in errands:
        p.row(columns, [], 1)
    return p


def solve(p: Programme, goal: float, seconds: float) -> None:
    h = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    h.setOptionValue("output_flag", False)
    h.setOptionValue("time_limit", seconds)
    h.setOptionValue("mip_rel_gap", 0.0)
    h.setOptionValue("objective_target", -goal)
    n, rows = len(p.gains), len(p.bounds)
    every = np.arange(n, dtype=np.int32)
    h.addVars(n, np.zeros(n), np.ones(n))
    h.changeColsCost(n, every, -np.array(p.gains))
    h.changeColsIntegrality(n, every, np.array(p.whole, dtype=np.uint8))
    h.addRows(
        rows,
        np.full(rows, -np.inf),
        np.array(p.bounds, dtype=float),
        len(p.columns),
        np.array(p.starts, dtype=np.int32),
        np.array(p.columns, dtype=np.int32),
        np.array(p.factors),
    )
    print(json.dumps({"columns": n, "rows": rows}), flush=True)
    began = time.perf_counter()

    def improved(event: Any) -> None:
        found = {
            "seconds": time.perf_counter() - began,
            "utility": -event.data_out.objective_function_value,
        }
        print(json.dumps(found), flush=True)

    h.cbMipImprovingSolution.subscribe(improved)
    h.run()
    print(json.dumps({"status": h.modelStatusToString(h.getModelStatus())}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("events", type=Path)
    parser.add_argument("--goal", type=float, required=True, help="utility to stop at")
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--nearest", type=int, default=0, help="0 keeps every worker")
    args = parser.parse_args()
    solve(formulate(*read(args.events), args.nearest), args.goal, args.seconds)


if __name__ == "__main__":
    main()
