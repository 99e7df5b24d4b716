-- Each building's design in words, with its figures per square meter
-- design: The devices bought and their sizes
-- heat_kwh_m2: Space heat and hot water per floor area [kWh/(m² a)]
-- cost_eur_m2: Annual cost per floor area [EUR/(m² a)]
-- co2_kg_m2: Net emissions per floor area [kg/(m² a)]
WITH designs AS (
    SELECT
        scenario,
        efficiency_class,
        building_id,
        string_agg(
            CASE technology
                WHEN 'boilers' THEN
                    CASE fuel WHEN 'pellets' THEN 'pellet' WHEN 'wood_chips' THEN 'wood-chip' ELSE fuel END || ' boiler'
                WHEN 'heat_pumps' THEN CASE source WHEN 'fixed' THEN '' ELSE source || ' ' END || 'heat pump'
                WHEN 'chp' THEN 'CHP'
                WHEN 'heaters' THEN 'heater'
                WHEN 'pv_modules' THEN 'PV'
                WHEN 'tanks' THEN 'tank'
                WHEN 'batteries' THEN 'battery'
                ELSE technology
            END || CASE size_unit
                WHEN 'm3' THEN printf(' %.0f l', size * 1000)
                ELSE printf(' %g ', round(size, 1)) || replace(size_unit, 'm2', 'm²')
            END,
            -- An electric heater is the backup, even where it is the largest.
            ', ' ORDER BY heat_kw IS NULL, technology = 'heaters', heat_kw DESC, peak_kw NULLS LAST, technology DESC, device
        ) AS design
    FROM building_devices
    WHERE technology IN ('boilers', 'heat_pumps', 'chp', 'heaters', 'pv_modules', 'collectors', 'tanks', 'batteries')
    GROUP BY ALL
)
SELECT
    scenario,
    efficiency_class,
    building_id,
    building_kpis.district_id,
    status,
    CASE WHEN annual_cost_eur IS NOT NULL THEN coalesce(design, 'no devices') END AS design,
    annual_cost_eur,
    investment_eur,
    co2_kg,
    gap,
    (space_heat_kwh + hot_water_kwh) / nullif(floor_area_m2, 0) AS heat_kwh_m2,
    annual_cost_eur / nullif(floor_area_m2, 0) AS cost_eur_m2,
    co2_kg / nullif(floor_area_m2, 0) AS co2_kg_m2
FROM building_kpis
LEFT JOIN designs USING (scenario, efficiency_class, building_id)
LEFT JOIN building_demand USING (scenario, efficiency_class, building_id)
LEFT JOIN buildings USING (scenario, building_id)
