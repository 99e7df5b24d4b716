"""The building model, its search, and the district methods built on it."""
