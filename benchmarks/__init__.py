"""Run each as `python -m benchmarks.NAME`. Times compare only within one run."""
