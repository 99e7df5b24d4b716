"""Runs pure functions of tasks in parallel, and never twice for the same content."""
