-- How much CO2 is worth saving at each price per tonne?
SELECT
    scenario,
    efficiency_class,
    price_eur_t,
    count(DISTINCT building_id) FILTER (abatement_eur_t <= price_eur_t) AS buildings,
    coalesce(sum(co2_saved_kg) FILTER (abatement_eur_t <= price_eur_t), 0) / 1000 AS co2_saved_t,
    coalesce(sum(extra_cost_eur) FILTER (abatement_eur_t <= price_eur_t), 0) AS extra_cost_eur
FROM abatement_curve, (VALUES (0), (50), (100), (200), (500), (1000)) AS prices (price_eur_t)
GROUP BY ALL
ORDER BY ALL
