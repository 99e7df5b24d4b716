"""Table definitions, gates, partition files and publishing."""
