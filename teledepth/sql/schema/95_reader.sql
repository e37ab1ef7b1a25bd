-- The role teledepth_reader may read our tables and views, and nothing else. On another server it
-- cannot log in: people are made members of it. Where we may not create it, it is left out.

do $$
declare
    -- Only the embedded server's own user reaches its socket, so it asks for no password.
    embedded constant boolean := current_user = 'teledepth'
        and current_setting('is_superuser') = 'on' and current_setting('listen_addresses') = '';
    writer regprocedure;
begin
    if to_regrole('teledepth_reader') is null then
        begin
            create role teledepth_reader;
            if embedded then
                alter role teledepth_reader login;
                grant pg_read_all_data to teledepth_reader;  -- a researcher's own tables too
            end if;
        exception
            when insufficient_privilege then return;
            when duplicate_object or unique_violation then null;  -- another database was quicker
        end;
    end if;

    if not has_schema_privilege('teledepth_reader', current_schema(), 'usage') then
        execute format('grant usage on schema %I to teledepth_reader', current_schema());
    end if;
    execute format(
        'grant select on %s to teledepth_reader',
        (select string_agg(quote_ident(relname), ', ') from teledepth_relations()));

    if embedded then  -- any role may otherwise store large objects
        for writer in
            select oid from pg_proc where proname in ('lo_creat', 'lo_create', 'lo_from_bytea')
        loop
            execute format('revoke execute on function %s from public', writer);
        end loop;
    end if;
end $$;
