-- In which order should the plan be carried out, and what is spent and saved by then?
SELECT
    scenario,
    efficiency_class,
    priority,
    building_id,
    payback_years,
    sum(investment_eur - grant_eur) OVER so_far AS spent_eur,
    sum(savings_eur) OVER so_far AS savings_eur,
    sum(co2_saved_kg) OVER so_far / 1000 AS co2_saved_t
FROM portfolio_plan
WHERE action = 'invest'
WINDOW so_far AS (PARTITION BY scenario, efficiency_class ORDER BY priority)
ORDER BY scenario, efficiency_class, priority
