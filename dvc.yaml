# The paper's pipeline, with a stage for each notebook. extras/dvc.yaml has all that goes beyond it.
# Outputs live in git, so no DVC remote is needed. They persist, so a failed stage leaves them alone.

plots:
  - results/table1.csv:
      {template: scatter, x: mu, y: large, title: "Table 1", y_label: "E[S] above, E[D] below"}
  - results/table2.csv: {template: linear, x: mu, y: large, title: "Table 2", y_label: "dE[S]/dmu"}
  - results/table3.csv: {template: scatter, x: mu, y: large, title: "Table 3", y_label: "E[D_k]; E[S] at 0"}
  - results/table4.csv: {template: linear, x: mu, y: large, title: "Table 4", y_label: "dE[S]/dmu_k"}
  - figures

# These come last, since `make notebook NAME=my_check` adds one at the end of the file.
stages:
  table1:
    desc: Table 1, the mean sojourn time and unsynchronised tasks at two stations.
    cmd: python scripts/run_notebook.py table1
    deps: [notebooks/src/02_table1.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [table1]
    outs:
      - notebooks/02_table1.ipynb: &in_git {cache: false, persist: true}
      - results/table1.csv: *in_git
      - results/table1.json: *in_git
      - results/table1.tex: *in_git
      - figures/table1.png: *in_git
    metrics: [metrics/table1.json: *in_git]

  table2:
    desc: Table 2, the derivative of the mean sojourn time at two stations.
    cmd: python scripts/run_notebook.py table2
    deps: [notebooks/src/03_table2.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [table2]
    outs:
      - notebooks/03_table2.ipynb: *in_git
      - results/table2.csv: *in_git
      - results/table2.json: *in_git
      - results/table2.tex: *in_git
      - figures/table2.png: *in_git
    metrics: [metrics/table2.json: *in_git]

  table3:
    desc: Table 3, the means at ten unequal stations.
    cmd: python scripts/run_notebook.py table3
    deps: [notebooks/src/04_table3.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [table3]
    outs:
      - notebooks/04_table3.ipynb: *in_git
      - results/table3.csv: *in_git
      - results/table3.json: *in_git
      - results/table3.tex: *in_git
      - figures/table3.png: *in_git
    metrics: [metrics/table3.json: *in_git]

  table4:
    desc: Table 4, the gradient at ten unequal stations.
    cmd: python scripts/run_notebook.py table4
    deps: [notebooks/src/05_table4.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [table4]
    outs:
      - notebooks/05_table4.ipynb: *in_git
      - results/table4.csv: *in_git
      - results/table4.json: *in_git
      - results/table4.tex: *in_git
      - figures/table4.png: *in_git
    metrics: [metrics/table4.json: *in_git]

  coverage_means:
    desc: How often the intervals for Table 1's means hold the truth.
    cmd: python scripts/run_notebook.py coverage_means
    deps: [notebooks/src/06_coverage_means.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [coverage_means]
    outs:
      - notebooks/06_coverage_means.ipynb: *in_git
      - results/coverage_means.csv: *in_git
      - results/coverage_means.json: *in_git
      - figures/coverage_means.png: *in_git
    metrics: [metrics/coverage_means.json: *in_git]

  coverage_gradient:
    desc: How often the intervals for Table 2's derivative hold the truth.
    cmd: python scripts/run_notebook.py coverage_gradient
    deps: [notebooks/src/07_coverage_gradient.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [coverage_gradient]
    outs:
      - notebooks/07_coverage_gradient.ipynb: *in_git
      - results/coverage_gradient.csv: *in_git
      - results/coverage_gradient.json: *in_git
      - figures/coverage_gradient.png: *in_git
    metrics: [metrics/coverage_gradient.json: *in_git]

  method:
    desc: A lesson that derives the sampler.
    cmd: python scripts/run_notebook.py method
    deps: [notebooks/src/01_method.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [method]
    outs:
      - notebooks/01_method.ipynb: *in_git
      - results/method.csv: *in_git
      - results/method.json: *in_git
      - figures/method_network.png: *in_git
      - figures/method_warm_up.png: *in_git
      - figures/method_walk.png: *in_git
      - figures/method_cost.png: *in_git
    metrics: [metrics/method.json: *in_git]

  five_steps:
    desc: A lesson that follows the paper's five steps.
    cmd: python scripts/run_notebook.py five_steps
    deps: [notebooks/src/01b_five_steps.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [five_steps]
    outs:
      - notebooks/01b_five_steps.ipynb: *in_git
      - results/five_steps.csv: *in_git
      - results/five_steps.json: *in_git
      - figures/five_steps_pieces.png: *in_git
      - figures/five_steps_path.png: *in_git
      - figures/five_steps_jobs.png: *in_git
    metrics: [metrics/five_steps.json: *in_git]

  errata:
    desc: What in the paper needs correcting, with the evidence.
    cmd: python scripts/run_notebook.py errata
    deps: [notebooks/src/08_errata.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock,
           results/coverage_means.csv, results/coverage_means.json]
    params: [errata]
    outs:
      - notebooks/08_errata.ipynb: *in_git
      - results/errata.csv: *in_git
      - results/errata.json: *in_git
      - results/errata_findings.csv: *in_git
      - figures/errata.png: *in_git
    metrics: [metrics/errata.json: *in_git]

  marginals:
    desc: Other laws than the exponential, against formulas.
    cmd: python scripts/run_notebook.py marginals
    deps: [notebooks/src/09_marginals.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [marginals]
    outs:
      - notebooks/09_marginals.ipynb: *in_git
      - results/marginals.csv: *in_git
      - results/marginals.json: *in_git
      - figures/marginals.png: *in_git
    metrics: [metrics/marginals.json: *in_git]

  joint_law:
    desc: The joint law of the times and the counts, against a Markov chain and a forward run.
    cmd: python scripts/run_notebook.py joint_law
    deps: [notebooks/src/09b_joint_law.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [joint_law]
    outs:
      - notebooks/09b_joint_law.ipynb: *in_git
      - results/joint_law.csv: *in_git
      - results/joint_law.json: *in_git
      - figures/joint_law_marginals.png: *in_git
      - figures/joint_law_given_counts.png: *in_git
      - figures/joint_law_latest_job.png: *in_git
    metrics: [metrics/joint_law.json: *in_git]

  event_simulation:
    desc: General networks, against an event simulation.
    cmd: python scripts/run_notebook.py event_simulation
    deps: [notebooks/src/10_event_simulation.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [event_simulation]
    outs:
      - notebooks/10_event_simulation.ipynb: *in_git
      - results/event_simulation.csv: *in_git
      - results/event_simulation.json: *in_git
      - figures/event_simulation.png: *in_git
    metrics: [metrics/event_simulation.json: *in_git]

  gradients:
    desc: The gradient for general tasks, against finite differences.
    cmd: python scripts/run_notebook.py gradients
    deps: [notebooks/src/11_gradients.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [gradients]
    outs:
      - notebooks/11_gradients.ipynb: *in_git
      - results/gradients.csv: *in_git
      - results/gradients.json: *in_git
      - figures/gradients.png: *in_git
    metrics: [metrics/gradients.json: *in_git]

  summary:
    desc: Each of the paper's claims beside what the stages above found.
    cmd: python scripts/run_notebook.py summary
    # It only links to marginals. With that, `dvc repro --force summary` is the whole paper.
    deps: [notebooks/src/00_summary.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock,
           results/table1.csv, results/table2.csv, results/table3.csv, results/table4.csv,
           results/coverage_means.csv, results/coverage_gradient.csv, results/errata_findings.csv,
           results/five_steps.csv, results/event_simulation.csv, results/gradients.csv,
           results/table1.json, results/table2.json, results/table3.json, results/table4.json,
           results/coverage_means.json, results/coverage_gradient.json, results/five_steps.json,
           results/event_simulation.json, results/gradients.json, results/method.json,
           results/marginals.json, results/joint_law.csv, results/joint_law.json]
    outs:
      - notebooks/00_summary.ipynb: *in_git
      - results/summary.csv: *in_git
      - results/summary.json: *in_git
      - figures/summary.png: *in_git
    metrics: [metrics/summary.json: *in_git]

  running_times:
    desc: Our running times beside the paper's. They vary, so `make paper` leaves them alone.
    cmd: python scripts/run_notebook.py running_times
    deps: [notebooks/src/12_running_times.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [running_times]
    outs:
      - notebooks/12_running_times.ipynb: *in_git
      - results/running_times.csv: *in_git
      - results/running_times.json: *in_git
    metrics: [metrics/running_times.json: *in_git]
