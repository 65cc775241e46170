# One section per stage: it fills the parameters cell of notebooks/src/NN_<stage>.ipynb.
# In the paper's networks jobs arrive at rate 1, so every rate must be above 1.

# The paper.

method: {mu: 1.4, draws: 20000, seed: 1}  # for the stage five_steps too

table1: {mus: [1.8, 1.4, 1.1, 1.06], draws: 10000, large_draws: 1000000, seed: 1}

table2: {mus: [1.8, 1.4, 1.1, 1.06], draws: 10000, large_draws: 1000000, seed: 1}

table3:
  rates: [2.0, 1.95, 1.9, 1.85, 1.8, 1.75, 1.7, 1.65, 1.6, 1.55]
  draws: 10000
  large_draws: 1000000
  forward_jobs: 50000
  seed: 1

table4:
  rates: [2.0, 1.95, 1.9, 1.85, 1.8, 1.75, 1.7, 1.65, 1.6, 1.55]
  draws: 10000
  large_draws: 1000000
  forward_jobs: 50000
  seed: 1

coverage_means: {mu: 1.4, intervals: 1000, draws: 10000, seed: 1}

coverage_gradient: {mu: 1.8, intervals: 1000, draws: 10000, seed: 1}

errata: {mu: 1.4, draws: 1000000, forward_jobs: 50000, seed: 1}

marginals: {load: 0.7, draws: 400000, seed: 1}

event_simulation: {rates: [1.8, 1.6, 2.0], draws: 200000, jobs: 3000, seed: 1}

gradients: {rates: [1.5, 1.35, 1.7], draws: 500000, forward_jobs: 100000, seed: 1}

# Beyond the paper.

your_network:
  # A promise to judge, or null: a share q of the jobs stay within this time. Add `of: waiting` for
  # their longest wait, and `costs: [...]` for the price of one server at each station.
  target: {within: 3600, q: 0.98}
  # A log of jobs, with the arguments of read_log under `read`. See docs/pipeline.md.
  log:
    file: data/synthetic-uploads.csv  # keep yours in data/, where DVC notices changes to it
    read:  # for jobs in stages or with shared pools, add ready: and repeated: keep
      {job: job, arrival: created, station: task, start: started, duration: seconds, incomplete: skip}
    servers: recorded  # those that the log shows; or name those above one, as in {transcode: 3}
  # Or set `log: null`, and give the tasks and the arrivals apart: each a file with the arguments of
  # read_tasks or read_arrivals under `read`, or else laws under `use`, which replace the file.
  # DVC needs both `file` entries in any case, so leave them pointing at a file that exists.
  tasks:
    file: data/synthetic-example.csv
    read: {job: job, station: task, duration: seconds}  # {} for one row per job, one column per station
    use: null  # or, say, [{law: Exponential, mean: 40}, {law: Gamma, shape: 2, rate: 0.1}]
  arrivals:
    file: data/synthetic-example.csv
    read: {column: created, job: job}
    use: null  # or, say, {law: Exponential, mean: 60}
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
    - {rates: [1.15, 1.15], rtol: 0.1}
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
