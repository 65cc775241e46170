# A stage a notebook. Outputs live in git (cache: false), so no DVC remote is needed.
stages:
  method:
    cmd: python scripts/run_notebook.py method
    deps: [notebooks/src/01_method.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [method]
    outs:
      - notebooks/01_method.ipynb: {cache: false}
      - results/method.csv: {cache: false}
      - figures/method_warm_up.png: {cache: false}
      - figures/method_walk.png: {cache: false}
    metrics:
      - results/method.json: {cache: false}

  table1:
    cmd: python scripts/run_notebook.py table1
    deps: [notebooks/src/02_table1.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [table1]
    outs:
      - notebooks/02_table1.ipynb: {cache: false}
      - results/table1.csv: {cache: false}
      - figures/table1.png: {cache: false}
    metrics:
      - results/table1.json: {cache: false}

  table2:
    cmd: python scripts/run_notebook.py table2
    deps: [notebooks/src/03_table2.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [table2]
    outs:
      - notebooks/03_table2.ipynb: {cache: false}
      - results/table2.csv: {cache: false}
      - figures/table2.png: {cache: false}
    metrics:
      - results/table2.json: {cache: false}

  table3:
    cmd: python scripts/run_notebook.py table3
    deps: [notebooks/src/04_table3.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [table3]
    outs:
      - notebooks/04_table3.ipynb: {cache: false}
      - results/table3.csv: {cache: false}
      - figures/table3.png: {cache: false}
    metrics:
      - results/table3.json: {cache: false}

  table4:
    cmd: python scripts/run_notebook.py table4
    deps: [notebooks/src/05_table4.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [table4]
    outs:
      - notebooks/05_table4.ipynb: {cache: false}
      - results/table4.csv: {cache: false}
      - figures/table4.png: {cache: false}
    metrics:
      - results/table4.json: {cache: false}

  coverage_means:
    cmd: python scripts/run_notebook.py coverage_means
    deps: [notebooks/src/06_coverage_means.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [coverage_means]
    outs:
      - notebooks/06_coverage_means.ipynb: {cache: false}
      - results/coverage_means.csv: {cache: false}
      - figures/coverage_means.png: {cache: false}
    metrics:
      - results/coverage_means.json: {cache: false}

  coverage_gradient:
    cmd: python scripts/run_notebook.py coverage_gradient
    deps: [notebooks/src/07_coverage_gradient.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [coverage_gradient]
    outs:
      - notebooks/07_coverage_gradient.ipynb: {cache: false}
      - results/coverage_gradient.csv: {cache: false}
      - figures/coverage_gradient.png: {cache: false}
    metrics:
      - results/coverage_gradient.json: {cache: false}

  errata:
    cmd: python scripts/run_notebook.py errata
    deps: [notebooks/src/08_errata.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [errata]
    outs:
      - notebooks/08_errata.ipynb: {cache: false}
      - results/errata.csv: {cache: false}
      - figures/errata.png: {cache: false}
    metrics:
      - results/errata.json: {cache: false}

  marginals:
    cmd: python scripts/run_notebook.py marginals
    deps: [notebooks/src/09_marginals.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [marginals]
    outs:
      - notebooks/09_marginals.ipynb: {cache: false}
      - results/marginals.csv: {cache: false}
      - figures/marginals.png: {cache: false}
    metrics:
      - results/marginals.json: {cache: false}

  event_simulation:
    cmd: python scripts/run_notebook.py event_simulation
    deps: [notebooks/src/10_event_simulation.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [event_simulation]
    outs:
      - notebooks/10_event_simulation.ipynb: {cache: false}
      - results/event_simulation.csv: {cache: false}
      - figures/event_simulation.png: {cache: false}
    metrics:
      - results/event_simulation.json: {cache: false}

  gradients:
    cmd: python scripts/run_notebook.py gradients
    deps: [notebooks/src/11_gradients.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [gradients]
    outs:
      - notebooks/11_gradients.ipynb: {cache: false}
      - results/gradients.csv: {cache: false}
      - figures/gradients.png: {cache: false}
    metrics:
      - results/gradients.json: {cache: false}

  exactness:
    cmd: python scripts/run_notebook.py exactness
    deps: [notebooks/src/12_exactness.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [exactness]
    outs:
      - notebooks/12_exactness.ipynb: {cache: false}
      - results/exactness.csv: {cache: false}
      - figures/exactness.png: {cache: false}
    metrics:
      - results/exactness.json: {cache: false}

  estimate_coverage:
    cmd: python scripts/run_notebook.py estimate_coverage
    deps: [notebooks/src/13_estimate_coverage.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [estimate_coverage]
    outs:
      - notebooks/13_estimate_coverage.ipynb: {cache: false}
      - results/estimate_coverage.csv: {cache: false}
      - figures/estimate_coverage.png: {cache: false}
    metrics:
      - results/estimate_coverage.json: {cache: false}

  allocation:
    cmd: python scripts/run_notebook.py allocation
    deps: [notebooks/src/14_allocation.ipynb, fjlib, requirements.lock, scripts/run_notebook.py]
    params: [allocation]
    outs:
      - notebooks/14_allocation.ipynb: {cache: false}
      - results/allocation.csv: {cache: false}
      - figures/allocation.png: {cache: false}
    metrics:
      - results/allocation.json: {cache: false}

  your_network:
    cmd: python scripts/run_notebook.py your_network
    deps:
      - notebooks/src/15_your_network.ipynb
      - fjlib
      - requirements.lock
      - scripts/run_notebook.py
      - ${your_network.tasks.file}
      - ${your_network.arrivals.file}
    params: [your_network]
    outs:
      - notebooks/15_your_network.ipynb: {cache: false}
      - results/your_network.csv: {cache: false}
      - figures/your_network_tail.png: {cache: false}
      - figures/your_network_counts.png: {cache: false}
      - figures/your_network_gradient.png: {cache: false}
    metrics:
      - results/your_network.json: {cache: false}
