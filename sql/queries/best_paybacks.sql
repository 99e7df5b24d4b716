-- Which designs repay their investment first?
SELECT
    scenario,
    efficiency_class,
    building_id,
    heating AS heating_today,
    design,
    investment_eur,
    savings_eur,
    payback_years
FROM building_savings
JOIN building_summary USING (scenario, efficiency_class, building_id)
JOIN (SELECT scenario, efficiency_class, building_id, heating FROM building_baselines)
    USING (scenario, efficiency_class, building_id)
ORDER BY scenario, efficiency_class, payback_years NULLS LAST, building_id
