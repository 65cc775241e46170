"""Write the two made-up logs of video uploads in this folder, from a fixed seed."""

import heapq
from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(__file__).parent
MONDAY = pd.Timestamp("2025-01-06")
HOUR, DAY = 3600, 86_400

rng = np.random.default_rng(1)


def with_tasks(created: pd.Index, size: np.ndarray, means: dict[str, int]) -> pd.DataFrame:
    """One row per job. A long video, which has a large size, makes all its tasks long."""
    jobs = pd.DataFrame({"job": np.arange(1, len(size) + 1), "created": created})
    for station, mean in means.items():
        jobs[station] = (mean * size * rng.gamma(5, 1 / 5, len(size))).round(1)
    return jobs


def rows_of(jobs: pd.DataFrame) -> pd.DataFrame:
    log = jobs.melt(["job", "created"], var_name="task", value_name="seconds").dropna()
    return log.sort_values("job", kind="stable")


def with_starts(log: pd.DataFrame, servers: dict[str, int]) -> pd.DataFrame:
    """A server takes up to four seconds to pick up each task, which a replay does not know."""
    free_at = {task: [0.0] * servers.get(task, 1) for task in log.task.unique()}
    starts = []
    for row in log.itertuples():
        came = (row.created - MONDAY).total_seconds()
        starts.append(max(came, free_at[row.task][0]) + rng.uniform(0, 4))
        heapq.heapreplace(free_at[row.task], starts[-1] + row.seconds)
    return log.assign(started=MONDAY + pd.to_timedelta(np.round(starts), "s"))


def write(log: pd.DataFrame, name: str) -> None:
    log.to_csv(DATA / name, index=False, lineterminator="\n")


def steady(count: int = 500, mean_gap: float = 60) -> pd.DataFrame:
    """Independent gaps, and jobs that visit every station."""
    size = rng.gamma(4, 1 / 4, count)
    seconds = 8 * HOUR + rng.exponential(mean_gap, count).cumsum().round()
    means = {"transcode": 45, "captions": 36, "thumbnails": 14, "virus scan": 25}
    return with_tasks(MONDAY + pd.to_timedelta(seconds, "s"), size, means)


def with_rushes(days: int = 14, steady_jobs: int = 140, rush_jobs: int = 60) -> pd.DataFrame:
    """A rush each evening, work for three transcoders, and captions for only some videos."""
    calm = rng.uniform(0, days * DAY, rng.poisson(days * steady_jobs))
    day = np.repeat(np.arange(days), rng.poisson(rush_jobs, days))
    rush = day * DAY + rng.normal(19 * HOUR, HOUR, len(day))
    seconds = np.sort(np.append(calm, rush)).round()
    size = rng.gamma(4, 1 / 4, len(seconds))
    means = {"transcode": 420, "captions": 520, "thumbnails": 40, "virus scan": 110}
    jobs = with_tasks(MONDAY + pd.to_timedelta(seconds, "s"), size, means)
    return jobs.assign(captions=jobs.captions.where(rng.random(len(jobs)) < 0.4))


write(rows_of(steady()), "synthetic-example.csv")
write(with_starts(rows_of(with_rushes()), {"transcode": 3}), "synthetic-uploads.csv")
