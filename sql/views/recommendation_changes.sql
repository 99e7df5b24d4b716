-- The buildings whose recommendation or figures changed since the run before
-- change: added, removed, status, design (other products) or figures (the same products)
-- previous_status: The status in the run before
-- previous_products: The products in the run before
-- cost_change_eur: Annual cost now, less that in the run before [EUR/a]
-- investment_change_eur: Investment now, less that in the run before [EUR]
-- co2_change_kg: Net emissions now, less those in the run before [kg/a]
WITH present AS (
    SELECT * FROM run_designs
    SEMI JOIN (FROM latest_runs WHERE previous_run_id IS NOT NULL) USING (scenario, efficiency_class, run_id)
),
earlier AS (
    SELECT * FROM run_designs
    SEMI JOIN (SELECT scenario, efficiency_class, previous_run_id AS run_id FROM latest_runs)
    USING (scenario, efficiency_class, run_id)
),
compared AS (
    SELECT
        scenario,
        efficiency_class,
        building_id,
        CASE
            WHEN earlier.status IS NULL THEN 'added'
            WHEN present.status IS NULL THEN 'removed'
            WHEN present.status <> earlier.status THEN 'status'
            WHEN present.products IS DISTINCT FROM earlier.products THEN 'design'
            WHEN abs(present.annual_cost_eur - earlier.annual_cost_eur) >= 0.01
                OR abs(present.investment_eur - earlier.investment_eur) >= 0.01
                OR abs(present.co2_kg - earlier.co2_kg) >= 0.01 THEN 'figures'
        END AS change,
        present.status,
        earlier.status AS previous_status,
        present.products,
        earlier.products AS previous_products,
        present.annual_cost_eur,
        present.annual_cost_eur - earlier.annual_cost_eur AS cost_change_eur,
        present.investment_eur - earlier.investment_eur AS investment_change_eur,
        present.co2_kg - earlier.co2_kg AS co2_change_kg
    FROM present
    FULL JOIN earlier USING (scenario, efficiency_class, building_id)
)
SELECT * FROM compared WHERE change IS NOT NULL
