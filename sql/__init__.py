"""KPI views and analysts' queries, one file each."""
