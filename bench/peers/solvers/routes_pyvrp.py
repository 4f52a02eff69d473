"""Solves a team orienteering instance with PyVRP, as optional clients with prizes.

Travel times are rounded down, which can only help PyVRP. Building the model is not timed.
Prints the utility of each seed as JSON.
"""

import argparse
import json
import math
import time
from pathlib import Path

import pyvrp
from instance import Task, Worker, read

# PyVRP counts in integers: this many to a km or a minute.
UNIT = 1000
# A unit of budget is worth this many km, so that distance only breaks ties.
# PyVRP does worse with no cost on distance, and with smaller prizes.
PRIZE_KM = 100


def formulate(workers: list[Worker], tasks: list[Task]) -> pyvrp.ProblemData:
    w = workers[0]
    if len(set(workers)) > 1 or w.dest != w.at or w.cost_per_km or w.km_per_minute != 1:
        raise ValueError(
            "the workers must be alike, free to move, and end where they start"
        )
    m = pyvrp.Model()
    points = [w.at] + [t.at for t in tasks]
    places = [m.add_location(*point) for point in points]
    m.add_depot(places[0])
    m.add_vehicle_type(len(workers), tw_late=round(w.finish_by * UNIT))
    for t, place in zip(tasks, places[1:], strict=True):
        m.add_client(
            place,
            service_duration=round(t.duration * UNIT),
            tw_early=round(t.start_after * UNIT),
            tw_late=round(t.start_by * UNIT),
            prize=round(t.budget * PRIZE_KM * UNIT),
            required=False,
        )
    for a, here in zip(points, places, strict=True):
        for b, there in zip(points, places, strict=True):
            length = math.floor(math.dist(a, b) * UNIT)
            m.add_edge(here, there, distance=length, duration=length)
    return m.data()


def utility(data: pyvrp.ProblemData, seconds: float, seed: int) -> float:
    # Processor time, so that a busy machine takes nothing from PyVRP.
    ends = time.process_time() + seconds

    def stop(best_cost: int) -> bool:
        return time.process_time() > ends

    best = pyvrp.solve(data, stop, seed, collect_stats=False).best
    return float(best.prizes()) / (PRIZE_KM * UNIT) if best.is_feasible() else 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("events", type=Path)
    parser.add_argument("--seconds", type=float, required=True, help="for each seed")
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    data = formulate(*read(args.events))
    seeds = range(1, args.seeds + 1)
    print(json.dumps([utility(data, args.seconds, seed) for seed in seeds]))


if __name__ == "__main__":
    main()
