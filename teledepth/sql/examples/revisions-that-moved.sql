-- Which new versions moved a depth by more than their error bar, and what had changed?
select
    event_id, origin_time, method, version, created_at, changed,
    depth_km - change_km as before_km, depth_km, depth_low_km, depth_high_km
from depth_history
where profile = 'default' and depth_km - change_km not between depth_low_km and depth_high_km
order by abs(change_km) desc;
