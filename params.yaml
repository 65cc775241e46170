# One section per stage: it fills the parameters cell of notebooks/src/NN_<stage>.ipynb.
# In the paper's networks jobs arrive at rate 1, so every rate must be above 1.

method: {mu: 1.4, draws: 20000, seed: 1}

five_steps: {mu: 1.4, draws: 20000, seed: 1}

table1: {mus: [1.8, 1.4, 1.1, 1.06], draws: 10000, large_draws: 250000, seed: 1}

table2: {mus: [1.8, 1.4, 1.1, 1.06], draws: 10000, large_draws: 250000, seed: 1}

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

joint_law: {rates: [1.4, 1.8], draws: 4000, large_draws: 200000, instants: 20000, seed: 1}

event_simulation: {rates: [1.8, 1.6, 2.0], draws: 200000, jobs: 3000, seed: 1}

gradients: {rates: [1.5, 1.35, 1.7], draws: 500000, forward_jobs: 100000, seed: 1}

running_times: {draws: 10000, seed: 1}
