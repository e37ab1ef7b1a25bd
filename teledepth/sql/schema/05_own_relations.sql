-- Our tables and views, as against a researcher's own in the same schema. `teledepth.migrations`
-- sets the list of names before it runs these files.
create or replace function teledepth_relations() returns setof pg_class language sql stable as $$
    select * from pg_class
    where relnamespace = (select oid from pg_namespace where nspname = current_schema())
        and relname = any(string_to_array(current_setting('teledepth.relations', true), ','))
$$;

-- The comments on views' columns are written afresh, so that none outlives its meaning.
do $$
declare
    stale record;
begin
    for stale in
        select r.relname, a.attname
        from teledepth_relations() r join pg_attribute a on a.attrelid = r.oid
        where r.relkind = 'v'
    loop
        execute format('comment on column %I.%I is null', stale.relname, stale.attname);
    end loop;
end $$;
