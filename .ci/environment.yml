# The Python that .ci/run lints with, and runs Pyomo, the example and the Python package on.
channels:
  - conda-forge
dependencies:
  - python=3.11.17
  - pip
  - pyomo=6.10.1
  - glpk=5.0 # the master problems of Pyomo's MindtPy
  - numpy=2.4.6
  - scipy=1.17.1
  - ruff=0.16.9
  - mypy=2.3.0
