-- Which depths have a serious rival?
-- A candidate outside the 90% interval, with a tenth or more of the resamples or the probability.
select
    d.event_id, d.origin_time, d.method, d.quality, d.depth_km,
    c.criterion, c.depth_km as rival_km, c.share
from current_depth d
join depth_candidate c using (solution_id)
where c.share >= 0.1 and c.depth_km not between d.depth_low_km and d.depth_high_km
order by c.share desc;
