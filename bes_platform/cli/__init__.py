"""The `bes` command."""
