# The paper's packages, at the versions of requirements.lock. conda supplies Python and pip the
# rest, since conda-forge does not have every one of those versions.
name: fjlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - jupyterlab==4.7.0
      - papermill==2.7.0
      - numpy==2.4.6; sys_platform != "darwin" or platform_machine != "x86_64"
      - scipy==1.17.1
      - matplotlib==3.11.2
      - pandas==3.1.2
      - nbval==0.11.0
      - dvc==3.67.1
      - --constraint requirements.lock
      - --editable .[notebooks]
