-- Which efficiency class costs least for each building, and by how much?
SELECT
    scenario,
    building_id,
    efficiency_class,
    annual_cost_eur,
    co2_kg,
    lead(efficiency_class) OVER by_cost AS runner_up,
    lead(annual_cost_eur) OVER by_cost - annual_cost_eur AS lead_eur
FROM building_kpis
WHERE annual_cost_eur IS NOT NULL
WINDOW by_cost AS (PARTITION BY scenario, building_id ORDER BY annual_cost_eur, efficiency_class)
QUALIFY row_number() OVER by_cost = 1
ORDER BY scenario, building_id
