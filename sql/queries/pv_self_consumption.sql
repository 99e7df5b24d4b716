-- How much of its PV power does each building use itself?
WITH made AS (
    SELECT scenario, efficiency_class, building_id, sum(power_kwh) AS pv_kwh
    FROM device_energy
    WHERE technology = 'inverters'
    GROUP BY ALL
),
sold AS (
    SELECT scenario, efficiency_class, building_id, sum(weight_days * export_pv_kw) AS sold_kwh
    FROM building_dispatch
    GROUP BY ALL
)
SELECT *, 1 - sold_kwh / nullif(pv_kwh, 0) AS self_consumption
FROM made
JOIN sold USING (scenario, efficiency_class, building_id)
ORDER BY scenario, efficiency_class, building_id
