"""The HTML report and exports, read from the warehouse."""
