-- Each kind of supply beside `separate`, both on the district's shared typical days
-- separate_cost_eur: Annual cost of the same buildings, each supplied alone [EUR/a]
-- saving_eur: Annual cost saved against that [EUR/a]
-- saving: The same, as a fraction of that cost
-- co2_saving_kg: Emissions saved against separate supply [kg/a]
-- co2_saving: The same, as a fraction of its emissions
-- extra_investment_eur: Investment beyond that of separate supply [EUR]
WITH supplies AS (
    SELECT * FROM district_kpis WHERE supply <> 'hub'
    UNION ALL
    SELECT * FROM hub_typical_kpis
)
SELECT
    scenario,
    efficiency_class,
    district_id,
    own.supply,
    own.status,
    own.annual_cost_eur,
    alone.annual_cost_eur AS separate_cost_eur,
    alone.annual_cost_eur - own.annual_cost_eur AS saving_eur,
    (alone.annual_cost_eur - own.annual_cost_eur) / nullif(abs(alone.annual_cost_eur), 0) AS saving,
    own.co2_kg,
    alone.co2_kg - own.co2_kg AS co2_saving_kg,
    (alone.co2_kg - own.co2_kg) / nullif(abs(alone.co2_kg), 0) AS co2_saving,
    own.investment_eur - alone.investment_eur AS extra_investment_eur,
    own.import_kwh,
    own.export_kwh,
    own.gap
FROM supplies AS own
JOIN (SELECT * FROM district_kpis WHERE supply = 'separate') AS alone
    USING (scenario, efficiency_class, district_id)
