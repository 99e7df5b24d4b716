-- Which results are missing or unproven, leave heat unmet, or cost over 5 % more in the whole year?
SELECT
    scenario,
    efficiency_class,
    building_id,
    status,
    gap,
    unmet_heat_kwh,
    replay_cost_eur - annual_cost_eur AS replay_extra_eur,
    message
FROM building_kpis
WHERE status <> 'optimal' OR unmet_heat_kwh >= 1 OR replay_extra_eur > 0.05 * abs(annual_cost_eur)
ORDER BY scenario, efficiency_class, building_id
