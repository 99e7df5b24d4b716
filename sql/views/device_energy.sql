-- What each device gives and burns in a year, from the typical days
-- heat_kwh: Heat given to the building; a tank's is its loss, and negative [kWh/a]
-- power_kwh: Power given to the building, negative if drawn; PV power is the inverter's [kWh/a]
-- fuel_kwh: Fuel burned, as billed [kWh/a]
SELECT
    scenario,
    efficiency_class,
    building_id,
    device,
    technology,
    product,
    sum(weight_days * flows.heat_kw) AS heat_kwh,
    sum(weight_days * power_kw) AS power_kwh,
    sum(weight_days * fuel_kw) AS fuel_kwh
FROM building_device_dispatch AS flows
JOIN building_dispatch USING (scenario, efficiency_class, building_id, day, hour)
JOIN building_devices USING (scenario, efficiency_class, building_id, device)
GROUP BY scenario, efficiency_class, building_id, device, technology, product
