-- What share of each catalog's depths is fixed or copied, decade by decade?
-- Magnitude 6 and more. This needs no waveforms.
select
    10 * extract(decade from origin_time)::integer as decade,
    count(*) as n_events,
    round(100 * avg(pde_fixed::integer)) as pde_percent,
    round(100 * avg(cmt_fixed::integer)) as cmt_percent,
    round(100 * avg(ehb_fixed::integer)) as ehb_percent
from catalog_depth
where magnitude >= 6
group by decade
order by decade;
