-- Each building's design in words, with its figures per square meter
-- design: The devices bought or kept, and their sizes
-- annual_cost_eur: Annual cost after VDI 2067 [EUR/a]
-- investment_eur: First purchases, before grants [EUR]
-- heat_kwh_m2: Space heat, hot water and the pipes' loss per floor area [kWh/(m² a)]
-- cost_eur_m2: Annual cost per floor area [EUR/(m² a)]
-- co2_kg_m2: Net emissions per floor area [kg/(m² a)]
WITH designs AS (
    SELECT
        scenario,
        efficiency_class,
        building_id,
        string_agg(
            CASE WHEN is_kept THEN 'today''s ' ELSE '' END || coalesce(own.brief, usual.brief) || CASE
                WHEN serves = 'tenants' THEN printf(' for %g', size) || CASE size WHEN 1 THEN ' flat' ELSE ' flats' END
                WHEN usual.form = 'Fitting' THEN ''
                WHEN size_unit = 'm3' THEN printf(' %.0f l', size * 1000)
                ELSE printf(' %g ', round(size, 1)) || replace(size_unit, 'm2', 'm²')
            END,
            ', ' ORDER BY
                usual.form = 'Fitting', heat_kw IS NULL, usual.is_backup, heat_kw DESC, peak_kw NULLS LAST, devices.technology DESC, device
        ) AS design
    FROM building_devices AS devices
    JOIN technologies AS usual ON (usual.technology, usual.family) = (devices.technology, '')
    LEFT JOIN technologies AS own ON (own.technology, own.family) = (devices.technology, devices.family)
    WHERE usual.form <> 'DcConverter'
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
    (space_heat_kwh + hot_water_kwh + distribution_loss_kwh) / nullif(floor_area_m2, 0) AS heat_kwh_m2,
    annual_cost_eur / nullif(floor_area_m2, 0) AS cost_eur_m2,
    co2_kg / nullif(floor_area_m2, 0) AS co2_kg_m2
FROM building_kpis
LEFT JOIN designs USING (scenario, efficiency_class, building_id)
LEFT JOIN building_demand USING (scenario, efficiency_class, building_id)
LEFT JOIN buildings USING (scenario, building_id)
