-- What the portfolio's plan buys for each building
WITH offered AS (
    SELECT *, NULL AS point FROM building_devices
    UNION ALL BY NAME
    SELECT * FROM pareto_devices
)
SELECT
    scenario,
    efficiency_class,
    building_id,
    priority,
    technology,
    product,
    units,
    size,
    size_unit,
    fuel,
    source,
    offered.investment_eur,
    offered.grant_eur
FROM portfolio_plan
JOIN offered USING (scenario, efficiency_class, building_id)
WHERE action = 'invest' AND offered.point IS NOT DISTINCT FROM portfolio_plan.point
