-- How much power does each design draw and feed in at most, in an hour of its typical days?
SELECT
    scenario,
    efficiency_class,
    building_id,
    max(electricity_demand_kw) AS household_peak_kw,
    max(import_kw) AS import_peak_kw,
    max(export_pv_kw + export_chp_kw) AS export_peak_kw
FROM building_dispatch
GROUP BY ALL
ORDER BY scenario, efficiency_class, import_peak_kw DESC, building_id
