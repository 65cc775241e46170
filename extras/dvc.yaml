# The pipeline of all that goes beyond the paper. Run `dvc repro` in this folder.

plots:
  - figures

stages:
  compiled:
    desc: The compiled sampler beside fjlib's.
    cmd: python ../scripts/run_notebook.py compiled
    deps: [notebooks/src/19_compiled.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock]
    params: [compiled]
    outs:
      - notebooks/19_compiled.ipynb: &in_git {cache: false, persist: true}
      - results/compiled.csv: *in_git
      - results/compiled.json: *in_git
    metrics: [metrics/compiled.json: *in_git]

  pools:
    desc: Several servers per station, and jobs that skip stations.
    cmd: python ../scripts/run_notebook.py pools
    deps: [notebooks/src/16_pools.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock]
    params: [pools]
    outs:
      - notebooks/16_pools.ipynb: *in_git
      - results/pools.csv: *in_git
      - results/pools.json: *in_git
      - results/pools_sizes.csv: *in_git
      - figures/pools_sandwich.png: *in_git
      - figures/pools_laws.png: *in_git
      - figures/pools_simpy.png: *in_git
      - figures/pools_sizes.png: *in_git
    metrics: [metrics/pools.json: *in_git]

  tails:
    desc: Far percentiles, and the servers that keep a promise.
    cmd: python ../scripts/run_notebook.py tails
    deps: [notebooks/src/18_tails.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock]
    params: [tails]
    outs:
      - notebooks/18_tails.ipynb: *in_git
      - results/tails.csv: *in_git
      - results/tails.json: *in_git
      - results/tails_shortcut.csv: *in_git
      - results/tails_rare.csv: *in_git
      - results/tails_coverage.csv: *in_git
      - figures/tails.png: *in_git
    metrics: [metrics/tails.json: *in_git]

  replay:
    desc: A log served in its own order, against simulations and formulas.
    cmd: python ../scripts/run_notebook.py replay
    deps: [notebooks/src/17_replay.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock]
    params: [replay]
    outs:
      - notebooks/17_replay.ipynb: *in_git
      - results/replay.csv: *in_git
      - results/replay.json: *in_git
      - results/replay_coverage.csv: *in_git
      - results/replay_false_alarms.csv: *in_git
      - results/replay_rushes.csv: *in_git
      - results/replay_stages.csv: *in_git
      - figures/replay_rush.png: *in_git
      - figures/replay_coverage.png: *in_git
      - figures/replay_rushes.png: *in_git
    metrics: [metrics/replay.json: *in_git]

  exactness:
    desc: What exact draws buy over a warm-up.
    cmd: python ../scripts/run_notebook.py exactness
    deps: [notebooks/src/12_exactness.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock]
    params: [exactness]
    outs:
      - notebooks/12_exactness.ipynb: *in_git
      - results/exactness.csv: *in_git
      - results/exactness.json: *in_git
      - figures/exactness.png: *in_git
    metrics: [metrics/exactness.json: *in_git]

  estimate_coverage:
    desc: How often the intervals of estimate hold the truth.
    cmd: python ../scripts/run_notebook.py estimate_coverage
    deps: [notebooks/src/13_estimate_coverage.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock]
    params: [estimate_coverage]
    outs:
      - notebooks/13_estimate_coverage.ipynb: *in_git
      - results/estimate_coverage.csv: *in_git
      - results/estimate_coverage.json: *in_git
      - results/estimate_coverage_rare.csv: *in_git
      - figures/estimate_coverage.png: *in_git
    metrics: [metrics/estimate_coverage.json: *in_git]

  allocation:
    desc: The best rates for a budget.
    cmd: python ../scripts/run_notebook.py allocation
    deps: [notebooks/src/14_allocation.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock]
    params: [allocation]
    outs:
      - notebooks/14_allocation.ipynb: *in_git
      - results/allocation.csv: *in_git
      - results/allocation.json: *in_git
      - figures/allocation.png: *in_git
    metrics: [metrics/allocation.json: *in_git]

  your_network:
    desc: The example of a report on a log. For a system of your own, use `make report`.
    cmd: python ../scripts/run_notebook.py your_network
    deps: [notebooks/src/15_your_network.ipynb, ../fjlib, ../notebooks/helpers, fjplan, notebooks/plan_helpers,
           ../scripts/run_notebook.py, ../scripts/executed_copy.py, requirements.lock,
           data/synthetic-uploads.csv]
    params: [your_network]
    outs:
      - notebooks/15_your_network.ipynb: *in_git
      - results/your_network.csv: *in_git
      - results/your_network.json: *in_git
      - results/your_network_demand.csv: *in_git
      - figures/your_network_tail.png: *in_git
      - figures/your_network_demand.png: *in_git
      - figures/your_network_counts.png: *in_git
      - figures/your_network_gradient.png: *in_git
    metrics: [metrics/your_network.json: *in_git]
