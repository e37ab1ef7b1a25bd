-- How deep are the earthquakes within 300 km of Shiraz, in the Zagros?
-- Every catalogued one, with our depth where there is one.
select
    event_id, c.origin_time, c.magnitude, round(near.distance_km) as distance_km,
    c.pde_depth_km, c.pde_fixed, c.cmt_depth_km, c.cmt_fixed, c.ehb_depth_km, d.depth_km, d.quality
from events_within(29.61, 52.53, 300) near
join catalog_depth c using (event_id)
left join (select * from current_depth where method = 'combined') d using (event_id)
order by near.distance_km;
