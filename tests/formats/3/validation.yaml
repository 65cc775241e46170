# Sections like those of params.yaml, for validations. They stand apart because DVC stops at a
# missing section, and a params.yaml of your own must work without them.

pools:
  draws: 200000
  estimate_draws: 400
  jobs: 1200
  forward_jobs: 100000
  load: 0.7
  pool_sizes: [2, 4, 8]
  variabilities: [1, 2, 4, 8, 16, 32]
  seed: 1

replay:
  simpy_jobs: 2000
  staged_jobs: 2000
  long_jobs: 25000
  draws: 400000
  logs: 400
  lengths: [500, 2000, 20000]
  loads: [0.5, 0.7, 0.9]
  rushes: [1, 1.5, 2, 3, 4, 6]
  seed: 1

tails: {mu: 1.4, draws: 20000, plain_draws: 2000, forward_jobs: 100000, seed: 1}
