"""Readers and the frozen data they return. Foreign file forms end here."""
