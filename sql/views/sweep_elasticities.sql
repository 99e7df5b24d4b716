-- How strongly each district's annual cost answers to each swept key
-- scenario: Always base, around which the sweep runs
-- elasticity: Change of the cost in % for 1 % more of the key; a least-squares line through base
-- points: Scenarios behind it, besides base
SELECT
    'base' AS scenario,
    efficiency_class,
    district_id,
    supply,
    swept_key,
    sum(change * cost_change) / sum(change * change) AS elasticity,
    count(*) AS points
FROM sweep_costs
WHERE cost_change IS NOT NULL
GROUP BY efficiency_class, district_id, supply, swept_key
