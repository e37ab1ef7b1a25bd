-- What was cited must stay as it was: these tables take new rows, and nothing else.

create or replace function refuse_change() returns trigger language plpgsql as $$
begin
    raise exception '% is append-only: its rows are never changed or deleted', tg_table_name
        using errcode = 'restrict_violation';
end $$;

do $$
declare
    guarded text;
begin
    foreach guarded in array array[
        'depth_solution', 'solution_evidence', 'solution_curve', 'solution_candidate',
        'solution_record', 'solution_parent', 'station_term_set', 'station_term',
        'catalog_report', 'response'
    ] loop
        execute format(
            'create or replace trigger append_only before update or delete or truncate on %I '
            'for each statement execute function refuse_change()', guarded);
    end loop;
end $$;
