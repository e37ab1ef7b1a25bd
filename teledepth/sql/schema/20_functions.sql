create or replace function geocentric_deg(latitude double precision) returns double precision
language sql immutable parallel safe
return atan2d(0.9933056200098587 * sind(latitude), cosd(latitude));
comment on function geocentric_deg is 'Geocentric latitude of a geographic (WGS84) one, degrees.';

create or replace function distance_deg(
    from_latitude double precision, from_longitude double precision,
    to_latitude double precision, to_longitude double precision
) returns double precision language sql immutable parallel safe
return acosd(float8smaller(1, float8larger(-1,
    sind(geocentric_deg(from_latitude)) * sind(geocentric_deg(to_latitude))
    + cosd(geocentric_deg(from_latitude)) * cosd(geocentric_deg(to_latitude))
        * cosd(to_longitude - from_longitude))));
comment on function distance_deg is 'Great-circle distance, degrees, with geocentric latitudes.';

create or replace function azimuth_deg(
    from_latitude double precision, from_longitude double precision,
    to_latitude double precision, to_longitude double precision
) returns double precision language sql immutable parallel safe
return 180 + atan2d(
    -cosd(geocentric_deg(to_latitude)) * sind(to_longitude - from_longitude),
    sind(geocentric_deg(from_latitude)) * cosd(geocentric_deg(to_latitude))
        * cosd(to_longitude - from_longitude)
    - cosd(geocentric_deg(from_latitude)) * sind(geocentric_deg(to_latitude)));
comment on function azimuth_deg is 'Azimuth from one point to another, degrees from north.';

-- Waveforms belong to events by time alone, so the order of loading does not matter.
create or replace function onset_span(origin_time timestamptz) returns tstzrange
language sql stable parallel safe
return tstzrange(origin_time, origin_time + interval '30 minutes', '[]');
comment on function onset_span is 'An event has records if a waveform overlaps this stretch.';

create or replace function record_span(origin_time timestamptz) returns tstzrange
language sql stable parallel safe
return tstzrange(origin_time - interval '30 minutes', origin_time + interval '6 hours', '[]');
comment on function record_span is 'The stretch from which an event''s waveforms are taken.';

create or replace function is_record_of(
    origin_time timestamptz, first_sample timestamptz, last_sample timestamptz
) returns boolean language sql stable parallel safe
return last_sample >= origin_time and first_sample <= origin_time + interval '2 hours';
comment on function is_record_of is
    'Whether a channel belongs to an event. One that begins hours later is of a later earthquake.';
