-- For which earthquakes do two methods disagree?
-- Both have grade A or B, and their 90% intervals do not overlap.
select
    event_id, shallow.origin_time, shallow.region,
    shallow.method as shallow_method, shallow.depth_km as shallow_km,
    deep.method as deep_method, deep.depth_km as deep_km,
    deep.depth_low_km - shallow.depth_high_km as gap_km
from depth_comparison shallow
join depth_comparison deep using (event_id)
where shallow.depth_high_km < deep.depth_low_km
    and 'combined' not in (shallow.method, deep.method)
    and 'C' not in (shallow.quality, deep.quality)
order by gap_km desc;
