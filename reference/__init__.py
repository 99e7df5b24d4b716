"""Slow, literal models that tests and benchmarks compare the optimizer with. Not shipped."""
