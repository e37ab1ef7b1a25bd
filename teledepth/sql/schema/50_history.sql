-- What lets the past be asked for: releases that cannot change, and the earlier states of events.

create or replace trigger append_only before update or delete or truncate on release
for each statement execute function refuse_change();
create or replace trigger append_only before update or delete or truncate on release_depth
for each statement execute function refuse_change();
create or replace trigger append_only before update or delete or truncate on release_file
for each statement execute function refuse_change();
create or replace trigger append_only before update or delete or truncate on past_event
for each statement execute function refuse_change();

-- A release and its rows are inserted by one statement. After that, any row is one too many.
create or replace function check_release_size() returns trigger language plpgsql as $$
declare
    names text[];
    broken text;
begin
    if tg_table_name = 'release' then
        names := array(select name from added);
    else
        names := array(select distinct release from added);
    end if;
    select name into broken from release r
    where name = any(names) and n_rows <> (select count(*) from release_depth where release = name);
    if found then
        raise exception 'release % is frozen: it holds the rows that it was made with', broken
            using errcode = 'restrict_violation';
    end if;
    return null;
end $$;

create or replace trigger frozen after insert on release
referencing new table as added for each statement execute function check_release_size();
create or replace trigger frozen after insert on release_depth
referencing new table as added for each statement execute function check_release_size();

create or replace function keep_past_event() returns trigger language plpgsql as $$
begin
    insert into past_event (
        event_id, origin_time, latitude, longitude, magnitude, event_type, region,
        pde_report_id, cmt_report_id, ehb_report_id, retired
    ) values (
        old.event_id, old.origin_time, old.latitude, old.longitude, old.magnitude, old.event_type,
        old.region, old.pde_report_id, old.cmt_report_id, old.ehb_report_id, old.retired
    );
    return null;
end $$;

create or replace trigger keep_past after update on event for each row
when (
    (old.origin_time, old.latitude, old.longitude, old.magnitude, old.event_type, old.region,
        old.pde_report_id, old.cmt_report_id, old.ehb_report_id, old.retired)
    is distinct from
    (new.origin_time, new.latitude, new.longitude, new.magnitude, new.event_type, new.region,
        new.pde_report_id, new.cmt_report_id, new.ehb_report_id, new.retired)
)
execute function keep_past_event();
