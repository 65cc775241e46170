"""Write data/synthetic-example.csv: a made-up log of video uploads, each split into four tasks."""

from pathlib import Path

import numpy as np
import pandas as pd

JOBS, MEAN_GAP = 500, 60
MEAN_SECONDS = {"transcode": 45, "captions": 36, "thumbnails": 14, "virus scan": 25}

rng = np.random.default_rng(1)
size = rng.gamma(4, 1 / 4, JOBS)  # a long video makes all its tasks long
seconds = pd.to_timedelta(rng.exponential(MEAN_GAP, JOBS).cumsum().round(), "s")
jobs = pd.DataFrame(
    {"job": np.arange(1, JOBS + 1), "created": pd.Timestamp("2025-01-06 08:00") + seconds}
)
for station, mean in MEAN_SECONDS.items():
    jobs[station] = (mean * size * rng.gamma(5, 1 / 5, JOBS)).round(1)
log = jobs.melt(["job", "created"], var_name="task", value_name="seconds")
path = Path(__file__).parents[1] / "data/synthetic-example.csv"
log.sort_values("job", kind="stable").to_csv(path, index=False, lineterminator="\n")
