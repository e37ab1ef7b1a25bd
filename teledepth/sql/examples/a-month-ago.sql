-- Which depths, ours or a catalog's, are not what this database said 30 days ago?
-- Put the date of a manuscript in place of now() - interval '30 days'.
select
    event_id, today.origin_time,
    earlier.depth_km as then_km, today.depth_km as now_km,
    earlier.pde_depth_km as pde_then_km, today.pde_depth_km as pde_now_km,
    earlier.cmt_depth_km as cmt_then_km, today.cmt_depth_km as cmt_now_km
from depth_comparison_at(now() - interval '30 days') earlier
left join depth_comparison today using (event_id, method)
where method = 'combined'
    and (earlier.depth_km, earlier.pde_depth_km, earlier.cmt_depth_km)
        is distinct from (today.depth_km, today.pde_depth_km, today.cmt_depth_km)
order by earlier.origin_time;
