-- Which channels are mostly refused, reversed, or of the wrong gain?
select seed_id, n_events, n_used, commonest_refusal, last_used_time, reversed, wrong_gain, gain
from station_health
where (n_events >= 3 and used_share < 0.5) or reversed or wrong_gain
order by used_share, seed_id;
