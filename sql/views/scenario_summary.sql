-- Totals of each scenario and efficiency class, over the buildings that have a design
-- buildings: Buildings in the study
-- designed: Those with a design
-- worst_gap: Largest proven gap of a building, as a fraction
SELECT
    scenario,
    efficiency_class,
    count(*) AS buildings,
    count(annual_cost_eur) AS designed,
    sum(annual_cost_eur) AS annual_cost_eur,
    CASE WHEN count(lower_bound_eur) = count(annual_cost_eur) THEN sum(lower_bound_eur) END AS lower_bound_eur,
    sum(investment_eur) AS investment_eur,
    sum(co2_kg) AS co2_kg,
    sum(import_kwh) AS import_kwh,
    sum(export_kwh) AS export_kwh,
    max(gap) AS worst_gap
FROM building_kpis
GROUP BY scenario, efficiency_class
