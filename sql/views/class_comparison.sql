-- Each building's efficiency classes side by side; differences are NULL unless the study includes as_built
-- measures: What is done to the envelope
-- design: The devices bought or kept, and their sizes
-- envelope_investment_eur: The envelope's part of the investment [EUR]
-- extra_cost_eur: Annual cost over that of the efficiency class as_built; a saving is negative [EUR/a]
-- co2_saved_kg: Emissions below those of the efficiency class as_built [kg/a]
-- cost_rank: 1 for the building's cheapest efficiency class; NULL where there is no design
WITH envelopes AS (
    SELECT
        scenario,
        efficiency_class,
        building_id,
        string_agg(replace(part, '_', ' ') || ': ' || measure, ', ' ORDER BY investment_eur DESC, part) AS measures,
        sum(investment_eur) AS envelope_investment_eur
    FROM building_measures
    GROUP BY ALL
)
SELECT
    scenario,
    efficiency_class,
    building_id,
    kpis.status,
    coalesce(measures, 'none') AS measures,
    design,
    space_heat_kwh,
    design_heat_load_kw,
    design_flow_temperature_c,
    coalesce(envelope_investment_eur, 0) AS envelope_investment_eur,
    kpis.investment_eur,
    envelope_cost_eur,
    kpis.annual_cost_eur,
    kpis.co2_kg,
    kpis.annual_cost_eur - max(kpis.annual_cost_eur) FILTER (efficiency_class = 'as_built') OVER building
        AS extra_cost_eur,
    max(kpis.co2_kg) FILTER (efficiency_class = 'as_built') OVER building - kpis.co2_kg AS co2_saved_kg,
    CASE WHEN kpis.annual_cost_eur IS NOT NULL
        THEN rank() OVER (building ORDER BY round(kpis.annual_cost_eur, 2) NULLS LAST)
    END AS cost_rank
FROM building_kpis AS kpis
LEFT JOIN building_summary USING (scenario, efficiency_class, building_id)
LEFT JOIN building_demand USING (scenario, efficiency_class, building_id)
LEFT JOIN envelopes USING (scenario, efficiency_class, building_id)
WINDOW building AS (PARTITION BY scenario, building_id)
