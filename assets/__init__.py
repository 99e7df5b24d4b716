"""Dagster definitions. Installed as `bes_platform.assets`; use relative imports inside."""
