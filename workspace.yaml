# `dagster dev` serves the quickstart example. Set BES_STUDY to the folder of another study.
load_from:
  - python_module:
      module_name: bes_platform.assets.definitions
      location_name: bes
