-- How often each technology is chosen, and how much of it is bought; what is kept does not count
-- buildings: Buildings that get it
-- size: Size of all these devices together, in size_unit
SELECT
    scenario,
    efficiency_class,
    technology,
    count(DISTINCT building_id) AS buildings,
    sum(size) AS size,
    size_unit,
    sum(investment_eur) AS investment_eur,
    sum(annual_cost_eur) AS annual_cost_eur
FROM building_devices
WHERE NOT is_kept
GROUP BY scenario, efficiency_class, technology, size_unit
