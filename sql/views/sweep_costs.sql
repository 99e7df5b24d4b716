-- Each district's cost at each point of a sweep, beside scenario base
-- base_cost_eur: Annual cost in scenario base [EUR/a]
-- cost_change: Change from that, as a fraction of its size
SELECT
    swept.scenario,
    swept.efficiency_class,
    swept.district_id,
    swept.supply,
    point.swept_key,
    point.change,
    point.swept_value,
    swept.annual_cost_eur,
    base.annual_cost_eur AS base_cost_eur,
    (swept.annual_cost_eur - base.annual_cost_eur) / nullif(abs(base.annual_cost_eur), 0) AS cost_change,
    swept.co2_kg
FROM sweep_points AS point
JOIN district_kpis AS swept USING (scenario)
JOIN (SELECT * FROM district_kpis WHERE scenario = 'base') AS base
    USING (efficiency_class, district_id, supply)
