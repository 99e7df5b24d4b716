# For `dagster dev` in this checkout. `bes run` and `bes ui` write their own into the results folder.
telemetry:
  enabled: false
nux:
  enabled: false
# One run already uses every core, and only one can write to the results folder.
concurrency:
  runs:
    max_concurrent_runs: 1
# Every event still reaches the UI, but not the console.
python_logs:
  python_log_level: INFO
