-- What the portfolio's plan buys for each building
-- technology: The catalog's table, or the part of the envelope
-- product: The product or the measure
-- grant_eur: The study's own grant, or a share of the envelope's; portfolio_plan has all grants [EUR]
-- is_kept: Always false; plan_devices also has what stays
FROM plan_devices
WHERE NOT is_kept
