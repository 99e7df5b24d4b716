-- Which technologies does a building get in every scenario, and which only in some?
WITH designed AS (
    SELECT efficiency_class, building_id, count(annual_cost_eur) AS scenarios FROM building_kpis GROUP BY ALL
)
SELECT
    efficiency_class,
    building_id,
    concat_ws(' ', technology, fuel, source) AS technology,
    count(DISTINCT scenario) AS chosen_in,
    scenarios,
    min(size) AS smallest,
    max(size) AS largest,
    size_unit
FROM building_devices
JOIN designed USING (efficiency_class, building_id)
GROUP BY ALL
ORDER BY efficiency_class, building_id, chosen_in DESC, technology
