-- The run behind the current results of each scenario and efficiency class
-- previous_run_id: The run before it; NULL if there was none, or it was pruned
SELECT *, lag(run_id) OVER in_order AS previous_run_id
FROM runs
SEMI JOIN building_kpis USING (scenario, efficiency_class)
WINDOW in_order AS (PARTITION BY scenario, efficiency_class ORDER BY finished_utc)
QUALIFY lead(run_id) OVER in_order IS NULL
