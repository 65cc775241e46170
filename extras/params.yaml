# One section per stage: it fills the parameters cell of notebooks/src/NN_<stage>.ipynb.

compiled: {draws: 200000, seed: 1}

# The example report. Git tracks this file and that report, so describe a system of your own in a
# file with the same keys, and run `make report FILE=my-system.yaml`.
your_network:
  # A target to judge, or null: a share q of the jobs stay within this time. Add `of: waiting` for
  # their longest wait, and `costs: [...]` for the price of one server at each station.
  target: {within: 3600, q: 0.98}
  # A log of jobs, with the arguments of read_log under `read`. See docs/report.md.
  log:
    file: data/synthetic-uploads.csv
    read:  # for jobs in stages or with shared pools, add ready: and repeated: keep
      {job: job, arrival: created, station: task, start: started, duration: seconds, incomplete: skip}
    servers: recorded  # those that the log shows; or name those above one, as in {transcode: 3}
  # Or, in place of a log, both of these. Each has a `file` with the arguments of read_tasks or
  # read_arrivals under `read`, or else laws under `use`.
  tasks: null  # say, {use: [{law: Exponential, mean: 40}, {law: Gamma, shape: 2, rate: 0.1}]}
  arrivals: null  # say, {use: {law: Exponential, mean: 60}}
  rates: null  # the speed of each station's servers; null is 1, as when the tasks were measured
  servers: null  # how many each station has, as in [1, 4, 2]; null is as under log, or one each
  join: null  # the tasks a job waits for; null is all
  names: null  # station names; null takes those in the file
  budget: null  # sum of costs x rates to allocate; null is what the present rates cost
  costs: null  # the price of a unit of rate at each station, for all its servers; null is 1
  speed_up: 0.1  # the report tries each station this much faster
  demands: [0.5, 0.75, 1, 1.1, 1.2, 1.35, 1.5, 2]  # and jobs that come this many times as fast
  quantiles: [0.5, 0.9, 0.99]
  draws: 200000
  rtol: 0.002
  seed: 1

exactness:
  mu: 1.06
  runs: 4000
  jobs: 1000
  warm_ups: [0, 100, 300, 1000, 3000]
  stations: [2, 4, 8, 16, 32, 64, 128]
  loads: [0.3, 0.6, 0.9]
  rtol: 0.003
  seed: 1

estimate_coverage:
  cases:
    - {rates: [1.8, 1.8], rtol: 0.003}
    - {rates: [1.5, 2.5], rtol: 0.001}
    - {rates: [1.06, 1.06], rtol: 0.01}
    - {rates: [1.1, 1.2], rtol: 0.006}
    - {rates: [2.0, 2.0], rtol: 0.0003}
  runs: 250
  further_cases:
    - {rates: [1.06, 1.06], rtol: 0.1}
    - {rates: [1.4, 1.4], rtol: 0.001}
    - {rates: [1.2, 1.3], rtol: 0.001}
    - {rates: [0.1], servers: [12], rtol: 0.05}
    - {rates: [0.57, 0.38], servers: [2, 3], rtol: 0.02}
    - {rates: [0.9, 0.6], servers: [2, 3], rtol: 0.001}
  further_runs: 250
  rare_runs: 200
  seed: 1

allocation:
  means: [1.0, 0.5]
  budget: 3.0
  work: [0.2, 0.4, 0.6, 0.8, 1.0]
  costs: [1, 1, 1, 2, 2]
  load: 0.75
  seed: 1

pools:
  draws: 200000
  estimate_draws: 500
  jobs: 800
  forward_jobs: 50000
  load: 0.7
  pool_sizes: [2, 4, 8]
  variabilities: [1, 2, 4, 8, 16, 32]
  seed: 1

replay:
  simpy_jobs: 2000
  staged_jobs: 1000
  long_jobs: 25000
  draws: 400000
  logs: 250
  lengths: [500, 2000, 20000]
  loads: [0.5, 0.7, 0.9]
  records: 4
  rushes: [1, 1.5, 2, 3, 4, 6]
  seed: 1

tails: {mu: 1.4, draws: 20000, plain_draws: 2000, forward_jobs: 50000, repeats: 250, seed: 1}
