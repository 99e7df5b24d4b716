"""What to install in each home and district.

Only the names in `__all__` are public; every submodule is private.
"""
