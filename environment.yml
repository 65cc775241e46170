# conda supplies Python; every package comes from the same lock file that `make` installs.
name: fjlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
