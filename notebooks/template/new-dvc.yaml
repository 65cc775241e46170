
  NEW_STAGE:
    desc: Say here what this notebook finds out.
    cmd: python scripts/run_notebook.py NEW_STAGE
    deps: [notebooks/src/20_NEW_STAGE.ipynb, fjlib, notebooks/helpers,
           scripts/run_notebook.py, scripts/executed_copy.py, requirements.lock]
    params: [NEW_STAGE]
    outs:
      - notebooks/20_NEW_STAGE.ipynb: {cache: false, persist: true}
      - results/NEW_STAGE.csv: {cache: false, persist: true}
      - results/NEW_STAGE.json: {cache: false, persist: true}
    metrics: [metrics/NEW_STAGE.json: {cache: false, persist: true}]
