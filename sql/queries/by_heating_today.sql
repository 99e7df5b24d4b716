-- What do the buildings gain, by the heating that they have today?
SELECT
    scenario,
    efficiency_class,
    heating AS heating_today,
    count(*) AS buildings,
    sum(annual_cost_eur) AS cost_today_eur,
    sum(savings_eur) AS savings_eur,
    sum(co2_kg) / 1000 AS co2_today_t,
    sum(co2_saved_kg) / 1000 AS co2_saved_t
FROM building_baselines
JOIN building_savings USING (scenario, efficiency_class, building_id)
GROUP BY ALL
ORDER BY scenario, efficiency_class, savings_eur DESC
