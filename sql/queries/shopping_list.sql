-- Which products does the plan buy, and how many of each?
SELECT
    scenario,
    efficiency_class,
    technology,
    product,
    count(DISTINCT building_id) AS buildings,
    sum(units) AS units,
    sum(investment_eur) AS investment_eur,
    sum(grant_eur) AS grant_eur
FROM plan_purchases
GROUP BY ALL
ORDER BY scenario, efficiency_class, investment_eur DESC, product
