"""Reads a one-round instance on a plane, for the solvers that muster is measured against."""

import gzip
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Point = tuple[float, float]

# A field that a peer does not model would make the comparison unfair, so it is refused.
WORKER_FIELDS = {
    *("type", "id", "time", "x", "y", "dest_x", "dest_y", "skills", "cost_per_km"),
    *("speed_kmh", "radius_km", "leaves_at", "finish_by", "max_tasks"),
}
TASK_FIELDS = {
    *("type", "id", "time", "x", "y", "skills", "budget", "expires_at"),
    *("start_after", "start_by", "duration_s", "depends_on"),
}


@dataclass(frozen=True)
class Worker:
    """Times are minutes after the round."""

    at: Point
    dest: Point | None
    skills: frozenset[str]
    cost_per_km: float
    km_per_minute: float
    radius_km: float
    finish_by: float
    max_tasks: int


@dataclass(frozen=True)
class Task:
    """Times are minutes after the round."""

    id: str
    at: Point
    skills: tuple[str, ...]
    budget: float
    start_after: float
    start_by: float
    duration: float
    depends_on: tuple[str, ...]


def read(path: Path) -> tuple[list[Worker], list[Task]]:
    """Read gzipped JSON Lines whose events all fall at one instant, in Unix milliseconds."""
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        events: list[dict[str, Any]] = [json.loads(line) for line in lines]
    if len({e["time"] for e in events}) != 1:
        raise ValueError(f"{path}: the events are not all at one instant")
    for e in events:
        known = WORKER_FIELDS if e["type"] == "worker" else TASK_FIELDS
        if unknown := e.keys() - known:
            raise ValueError(f"{path}: {e['id']}: peers do not model {sorted(unknown)}")
    workers = [worker(e) for e in events if e["type"] == "worker"]
    return workers, [task(e) for e in events if e["type"] == "task"]


def minutes(e: dict[str, Any], field: str, default: float) -> float:
    return float(e[field] - e["time"]) / 60_000 if field in e else default


def worker(e: dict[str, Any]) -> Worker:
    return Worker(
        at=(e["x"], e["y"]),
        dest=(e["dest_x"], e["dest_y"]) if "dest_x" in e else None,
        skills=frozenset(e.get("skills", ())),
        cost_per_km=e["cost_per_km"],
        km_per_minute=e["speed_kmh"] / 60,
        radius_km=e["radius_km"],
        finish_by=minutes(e, "finish_by", math.inf),
        max_tasks=e.get("max_tasks", 1),
    )


def task(e: dict[str, Any]) -> Task:
    return Task(
        id=e["id"],
        at=(e["x"], e["y"]),
        skills=tuple(e.get("skills", ())),
        budget=e["budget"],
        start_after=minutes(e, "start_after", 0),
        start_by=minutes(e, "start_by", math.inf),
        duration=e["duration_s"] / 60,
        depends_on=tuple(e.get("depends_on", ())),
    )
