-- How well do the heat pumps run, and how much of the heat do they make?
SELECT
    scenario,
    efficiency_class,
    building_id,
    product,
    heat_kwh,
    heat_kwh / nullif(-power_kwh, 0) AS seasonal_cop,
    heat_kwh / heat_kw AS full_load_hours,
    heat_kwh / nullif(made_kwh, 0) AS share_of_heat
FROM (
    SELECT *, sum(greatest(heat_kwh, 0)) OVER (PARTITION BY scenario, efficiency_class, building_id) AS made_kwh
    FROM device_energy
)
JOIN (SELECT scenario, efficiency_class, building_id, device, heat_kw FROM building_devices)
    USING (scenario, efficiency_class, building_id, device)
WHERE technology = 'heat_pumps'
ORDER BY scenario, efficiency_class, building_id
