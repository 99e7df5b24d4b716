"""Turns records and results into the rows of the tables."""
