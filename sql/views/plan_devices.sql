-- What each building that the portfolio's plan invests in buys or keeps
-- technology: The catalog's table, or the part of the envelope
-- product: The product or the measure
-- investment_eur: Price of the first purchase, before grants [EUR]
-- grant_eur: The study's own grant, or a share of the envelope's; portfolio_plan has all grants [EUR]
SELECT planned.* EXCLUDE (point), priority
FROM design_purchases AS planned
JOIN portfolio_plan USING (scenario, efficiency_class, building_id)
WHERE action = 'invest' AND planned.point IS NOT DISTINCT FROM portfolio_plan.point
