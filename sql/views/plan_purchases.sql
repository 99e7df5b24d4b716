-- What the portfolio's plan buys for each building
-- technology: The catalog's table, or the part of the envelope
-- product: The product or the measure
SELECT bought.* EXCLUDE (point), priority
FROM design_purchases AS bought
JOIN portfolio_plan USING (scenario, efficiency_class, building_id)
WHERE action = 'invest' AND bought.point IS NOT DISTINCT FROM portfolio_plan.point
