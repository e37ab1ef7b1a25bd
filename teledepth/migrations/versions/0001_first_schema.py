"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "distinct_pair",
        sa.Column("catalog", sa.Text(), nullable=False, comment="The catalog."),
        sa.Column("first_id", sa.Text(), nullable=False, comment="The id that sorts first."),
        sa.Column("second_id", sa.Text(), nullable=False, comment="The id that sorts second."),
        sa.PrimaryKeyConstraint(
            "catalog", "first_id", "second_id", name=op.f("distinct_pair_pkey")
        ),
        comment="Two ids close in time that one file listed side by side, and which so are two events.",
    )
    op.create_table(
        "earth_model",
        sa.Column(
            "digest", sa.Text(), nullable=False, comment="Hash of its kind, name and values."
        ),
        sa.Column(
            "kind", sa.Text(), nullable=False, comment="crust, mantle, phase_map, card or q_table."
        ),
        sa.Column("name", sa.Text(), nullable=False, comment="Its name within the kind."),
        sa.Column(
            "in_use",
            sa.Boolean(),
            nullable=False,
            comment="Whether it is the latest import of this kind and name.",
        ),
        sa.Column("source", sa.Text(), nullable=False, comment="The file that it came from."),
        sa.Column(
            "arrays", sa.LargeBinary(), nullable=False, comment="Its arrays, as a NumPy .npz file."
        ),
        sa.Column(
            "stored_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was first imported.",
        ),
        sa.PrimaryKeyConstraint("digest", name=op.f("earth_model_pkey")),
        comment="An imported part of an Earth model. Replaced ones are kept for their solutions.",
    )
    op.create_index(
        op.f("earth_model_kind_name_idx"),
        "earth_model",
        ["kind", "name"],
        unique=True,
        postgresql_where=sa.text("in_use"),
    )
    op.create_table(
        "event",
        sa.Column(
            "event_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Our own key for the event.",
        ),
        sa.Column(
            "origin_time",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="Origin time: the PDE's, else the CMT record's, else another catalog's.",
        ),
        sa.Column(
            "latitude",
            sa.Double(),
            nullable=False,
            comment="Epicentre, degrees north, from the same report as the time.",
        ),
        sa.Column(
            "longitude",
            sa.Double(),
            nullable=False,
            comment="Epicentre, degrees east, from -180 to 180.",
        ),
        sa.Column(
            "magnitude",
            sa.Double(),
            nullable=True,
            comment="The PDE's magnitude, else the CMT's Mw, else another.",
        ),
        sa.Column(
            "event_type",
            sa.Text(),
            nullable=False,
            comment="'earthquake', 'nuclear explosion' and so on.",
        ),
        sa.Column("region", sa.Text(), nullable=True, comment="The catalog's name for the place."),
        sa.Column(
            "pde_report_id",
            sa.BigInteger(),
            nullable=True,
            comment="The catalog_report that is the current PDE.",
        ),
        sa.Column(
            "cmt_report_id",
            sa.BigInteger(),
            nullable=True,
            comment="The catalog_report that is the current CMT.",
        ),
        sa.Column(
            "ehb_report_id",
            sa.BigInteger(),
            nullable=True,
            comment="The catalog_report that is the current EHB.",
        ),
        sa.Column(
            "retired",
            sa.Boolean(),
            server_default="false",
            nullable=False,
            comment="True once every report of it was deleted, or joined another event.",
        ),
        sa.Column(
            "merged_into",
            sa.BigInteger(),
            nullable=True,
            comment="The event that took over its reports.",
        ),
        sa.Column(
            "has_records",
            sa.Boolean(),
            server_default="false",
            nullable=False,
            comment="Whether waveforms are stored for the half hour after it.",
        ),
        sa.Column(
            "stamp",
            sa.BigInteger(),
            server_default="0",
            nullable=False,
            comment="Counts changes to its inputs, so that a run need look only at what changed.",
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was first stored.",
        ),
        sa.PrimaryKeyConstraint("event_id", name=op.f("event_pkey")),
        comment="One earthquake or explosion under our own key. A key is never reused or deleted.",
    )
    op.create_index(
        op.f("event_latitude_longitude_idx"), "event", ["latitude", "longitude"], unique=False
    )
    op.create_index(op.f("event_origin_time_idx"), "event", ["origin_time"], unique=False)
    op.create_index(
        "event_with_records_idx",
        "event",
        ["event_id"],
        unique=False,
        postgresql_where=sa.text("has_records"),
    )
    op.create_table(
        "first_motion",
        sa.Column(
            "origin_time",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="Origin time of its earthquake.",
        ),
        sa.Column("station", sa.Text(), nullable=False, comment="NET.STA, or STA alone."),
        sa.Column("motion", sa.Text(), nullable=False, comment="up, down or nodal."),
        sa.Column(
            "latitude", sa.Double(), nullable=True, comment="The station, degrees north, if given."
        ),
        sa.Column(
            "longitude", sa.Double(), nullable=True, comment="The station, degrees east, if given."
        ),
        sa.PrimaryKeyConstraint("origin_time", "station", name=op.f("first_motion_pkey")),
        comment="A P polarity given in a file. It belongs to the event nearest to its origin time.",
    )
    op.create_table(
        "offered_channel",
        sa.Column(
            "offer_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the row.",
        ),
        sa.Column("provider_url", sa.Text(), nullable=False, comment="The data centre."),
        sa.Column("network", sa.Text(), nullable=False, comment="The network's code."),
        sa.Column("seed_id", sa.Text(), nullable=False, comment="The channel: NET.STA.LOC.CHA."),
        sa.Column(
            "start_time",
            sa.DateTime(timezone=True),
            nullable=True,
            comment="Start of the epoch; null if open.",
        ),
        sa.Column(
            "end_time",
            sa.DateTime(timezone=True),
            nullable=True,
            comment="End of the epoch; null if open.",
        ),
        sa.Column("latitude", sa.Double(), nullable=False, comment="The sensor, degrees north."),
        sa.Column("longitude", sa.Double(), nullable=False, comment="The sensor, degrees east."),
        sa.Column(
            "azimuth_deg",
            sa.Double(),
            nullable=False,
            comment="Direction of the component, degrees from north.",
        ),
        sa.Column(
            "dip_deg",
            sa.Double(),
            nullable=False,
            comment="Dip of the component, degrees; -90 is up.",
        ),
        sa.Column(
            "sample_rate_hz", sa.Double(), nullable=False, comment="Nominal samples per second."
        ),
        sa.Column(
            "sensor_digest",
            sa.Text(),
            nullable=False,
            comment="Hash of all the listed epochs of its sensor.",
        ),
        sa.PrimaryKeyConstraint("offer_id", name=op.f("offered_channel_pkey")),
        comment="A channel epoch in a provider's latest list, from which the records to fetch are chosen.",
    )
    op.create_table(
        "profile",
        sa.Column(
            "profile", sa.Text(), nullable=False, comment="Its name; 'default' is the nightly one."
        ),
        sa.Column(
            "settings",
            sa.JSON(),
            nullable=False,
            comment="The method settings that it last ran with.",
        ),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was first used.",
        ),
        sa.PrimaryKeyConstraint("profile", name=op.f("profile_pkey")),
        comment="A named set of method settings, whose solutions stand beside the nightly ones.",
    )
    op.create_table(
        "release",
        sa.Column("name", sa.Text(), nullable=False, comment="The name by which it is cited."),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was made.",
        ),
        sa.Column(
            "profile",
            sa.Text(),
            nullable=False,
            comment="Whose solutions it holds: 'default', or a researcher's profile.",
        ),
        sa.Column("note", sa.Text(), nullable=True, comment="What its maker said of it."),
        sa.Column("n_rows", sa.BigInteger(), nullable=False, comment="Its rows in release_depth."),
        sa.Column(
            "teledepth_version",
            sa.Text(),
            nullable=False,
            comment="The version of teledepth that made it.",
        ),
        sa.CheckConstraint("n_rows > 0", name=op.f("release_n_rows_check")),
        sa.PrimaryKeyConstraint("name", name=op.f("release_pkey")),
        comment="A named, frozen copy of the depths, to cite. It is never changed, added to or deleted.",
    )
    op.create_table(
        "response",
        sa.Column(
            "response_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the response.",
        ),
        sa.Column("digest", sa.Text(), nullable=False, comment="Hash of the three arrays."),
        sa.Column(
            "frequency_hz",
            sa.ARRAY(sa.Double()),
            nullable=False,
            comment="Frequencies at which it is tabulated, Hz.",
        ),
        sa.Column("amplitude", sa.ARRAY(sa.Double()), nullable=False, comment="Counts per metre."),
        sa.Column(
            "phase_rad",
            sa.ARRAY(sa.Double()),
            nullable=False,
            comment="Unwrapped phase, radians; a delay is negative.",
        ),
        sa.PrimaryKeyConstraint("response_id", name=op.f("response_pkey")),
        sa.UniqueConstraint("digest", name=op.f("response_digest_key")),
        comment="An instrument response, in counts per metre of ground displacement. Channels share them.",
    )
    op.create_table(
        "run",
        sa.Column(
            "run_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the run.",
        ),
        sa.Column(
            "kind",
            sa.Text(),
            nullable=False,
            comment="What it was: ingest, files, nightly, backfill, station terms, ...",
        ),
        sa.Column(
            "status",
            sa.Text(),
            nullable=False,
            comment="running, done, failed, or interrupted (it was killed).",
        ),
        sa.Column(
            "started_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it began.",
        ),
        sa.Column(
            "finished_at", sa.DateTime(timezone=True), nullable=True, comment="When it ended."
        ),
        sa.Column("error", sa.Text(), nullable=True, comment="Why it failed."),
        sa.Column(
            "summary",
            sa.JSON(),
            nullable=True,
            comment="Counts of what it stored, solved, moved and failed.",
        ),
        sa.CheckConstraint(
            "status in ('running', 'done', 'failed', 'interrupted')", name=op.f("run_status_check")
        ),
        sa.PrimaryKeyConstraint("run_id", name=op.f("run_pkey")),
        comment="One run of a command or flow that writes to the database.",
    )
    op.create_table(
        "sql_version",
        sa.Column("digest", sa.Text(), nullable=False, comment="Hash of the .sql files."),
        sa.PrimaryKeyConstraint("digest", name=op.f("sql_version_pkey")),
        comment="Which text of the views and functions is installed. It has one row.",
    )
    op.create_table(
        "sync_mark",
        sa.Column(
            "name", sa.Text(), nullable=False, comment="The address that is followed, or 'records'."
        ),
        sa.Column(
            "marked_at",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="When it was last answered; for 'records', the origin time from which nights fetch them.",
        ),
        sa.Column(
            "digest",
            sa.Text(),
            nullable=True,
            comment="Hash of the copy that is held; null if there is none.",
        ),
        sa.Column(
            "validator",
            sa.Text(),
            nullable=True,
            comment="What tells that it has changed, such as an ETag.",
        ),
        sa.PrimaryKeyConstraint("name", name=op.f("sync_mark_pkey")),
        comment="How far something that is synced has come. It is committed with its data, or after them.",
    )
    op.create_table(
        "depth_solution",
        sa.Column(
            "solution_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the solution.",
        ),
        sa.Column(
            "event_id", sa.BigInteger(), nullable=False, comment="Our own key for the event."
        ),
        sa.Column(
            "profile",
            sa.Text(),
            nullable=False,
            comment="'default' for the nightly solutions, else a researcher's profile.",
        ),
        sa.Column(
            "method",
            sa.Text(),
            nullable=False,
            comment="spectral_slope, surface_wave, deconvolution or combined.",
        ),
        sa.Column(
            "version",
            sa.BigInteger(),
            nullable=False,
            comment="Counts from 1 for each event, method and profile.",
        ),
        sa.Column(
            "status",
            sa.Text(),
            nullable=False,
            comment="solved; skipped (the method does not apply, or too little data); or failed (our fault).",
        ),
        sa.Column("reason", sa.Text(), nullable=True, comment="Why it was skipped or failed."),
        sa.Column(
            "quality",
            sa.Text(),
            nullable=True,
            comment="A: use it. B: use it with its flags in mind. C: do not use it alone.",
        ),
        sa.Column(
            "depth_km", sa.Double(), nullable=True, comment="Centroid depth, km below sea level."
        ),
        sa.Column(
            "depth_low_km",
            sa.Double(),
            nullable=True,
            comment="Shallow end of the 90% interval, km.",
        ),
        sa.Column(
            "depth_high_km", sa.Double(), nullable=True, comment="Deep end of the 90% interval, km."
        ),
        sa.Column(
            "paper_low_km",
            sa.Double(),
            nullable=True,
            comment="Shallow end of the paper's own interval, km.",
        ),
        sa.Column(
            "paper_high_km",
            sa.Double(),
            nullable=True,
            comment="Deep end of the paper's own interval, km.",
        ),
        sa.Column("n_stations", sa.BigInteger(), nullable=False, comment="Stations used."),
        sa.Column(
            "flags",
            sa.ARRAY(sa.Text()),
            nullable=False,
            comment="Warnings, such as grid_edge or azimuthal_gap.",
        ),
        sa.Column(
            "mw", sa.Double(), nullable=True, comment="Moment magnitude, as the method measured it."
        ),
        sa.Column(
            "strike", sa.Double(), nullable=True, comment="Strike of one nodal plane, degrees."
        ),
        sa.Column("dip", sa.Double(), nullable=True, comment="Dip of that plane, degrees."),
        sa.Column("rake", sa.Double(), nullable=True, comment="Rake on that plane, degrees."),
        sa.Column(
            "duration_s", sa.Double(), nullable=True, comment="The whole source duration, s."
        ),
        sa.Column(
            "rupture_azimuth",
            sa.Double(),
            nullable=True,
            comment="Direction of rupture, degrees from north.",
        ),
        sa.Column(
            "rupture_length_km", sa.Double(), nullable=True, comment="Length of the rupture, km."
        ),
        sa.Column(
            "start_depth_km",
            sa.Double(),
            nullable=True,
            comment="Depth at which the rupture began, km.",
        ),
        sa.Column(
            "end_depth_km",
            sa.Double(),
            nullable=True,
            comment="Depth at which the rupture ended, km.",
        ),
        sa.Column(
            "fingerprint", sa.Text(), nullable=False, comment="Hash of everything that made it."
        ),
        sa.Column(
            "changed",
            sa.ARRAY(sa.Text()),
            nullable=False,
            comment="Which inputs differ from those of the version before.",
        ),
        sa.Column("run_id", sa.BigInteger(), nullable=False, comment="The run that made it."),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was made.",
        ),
        sa.CheckConstraint(
            "(status = 'solved' and quality is not null and (depth_km between depth_low_km and depth_high_km) is true) or (status in ('skipped', 'failed') and reason is not null and depth_km is null)",
            name=op.f("depth_solution_status_check"),
        ),
        sa.CheckConstraint("quality in ('A', 'B', 'C')", name=op.f("depth_solution_quality_check")),
        sa.ForeignKeyConstraint(
            ["event_id"], ["event.event_id"], name=op.f("depth_solution_event_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.run_id"], name=op.f("depth_solution_run_id_fkey")
        ),
        sa.PrimaryKeyConstraint("solution_id", name=op.f("depth_solution_pkey")),
        sa.UniqueConstraint(
            "event_id",
            "profile",
            "method",
            "version",
            name=op.f("depth_solution_event_id_profile_method_version_key"),
        ),
        comment="Every version of every depth ever made. A row is never changed or deleted.",
    )
    op.create_index(op.f("depth_solution_run_id_idx"), "depth_solution", ["run_id"], unique=False)
    op.create_table(
        "past_event",
        sa.Column(
            "past_event_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the row; it rises with time.",
        ),
        sa.Column(
            "event_id", sa.BigInteger(), nullable=False, comment="Our own key for the event."
        ),
        sa.Column(
            "replaced_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When these values ceased to be current.",
        ),
        sa.Column(
            "origin_time", sa.DateTime(timezone=True), nullable=False, comment="Origin time."
        ),
        sa.Column("latitude", sa.Double(), nullable=False, comment="Epicentre, degrees north."),
        sa.Column(
            "longitude",
            sa.Double(),
            nullable=False,
            comment="Epicentre, degrees east, from -180 to 180.",
        ),
        sa.Column(
            "magnitude",
            sa.Double(),
            nullable=True,
            comment="The PDE's magnitude, else the CMT's Mw, else another.",
        ),
        sa.Column(
            "event_type",
            sa.Text(),
            nullable=False,
            comment="'earthquake', 'nuclear explosion' and so on.",
        ),
        sa.Column("region", sa.Text(), nullable=True, comment="The catalog's name for the place."),
        sa.Column(
            "pde_report_id",
            sa.BigInteger(),
            nullable=True,
            comment="The catalog_report that was its PDE.",
        ),
        sa.Column(
            "cmt_report_id",
            sa.BigInteger(),
            nullable=True,
            comment="The catalog_report that was its CMT.",
        ),
        sa.Column(
            "ehb_report_id",
            sa.BigInteger(),
            nullable=True,
            comment="The catalog_report that was its EHB.",
        ),
        sa.Column(
            "retired",
            sa.Boolean(),
            nullable=False,
            comment="Whether it had been deleted, or had joined another event.",
        ),
        sa.ForeignKeyConstraint(
            ["event_id"], ["event.event_id"], name=op.f("past_event_event_id_fkey")
        ),
        sa.PrimaryKeyConstraint("past_event_id", name=op.f("past_event_pkey")),
        comment="An event's row as it was until a catalog revised it. A trigger writes these.",
    )
    op.create_index(
        op.f("past_event_event_id_past_event_id_idx"),
        "past_event",
        ["event_id", "past_event_id"],
        unique=False,
    )
    op.create_table(
        "record_fetch",
        sa.Column(
            "event_id", sa.BigInteger(), nullable=False, comment="Our own key for the event."
        ),
        sa.Column(
            "state",
            sa.Text(),
            nullable=False,
            comment="complete; waiting (for late data); left (they never came); unfinished (a request failed or the run was stopped); or unwanted (no method applies).",
        ),
        sa.Column("reason", sa.Text(), nullable=True, comment="Why it is not complete."),
        sa.Column(
            "methods",
            sa.ARRAY(sa.Text()),
            nullable=False,
            comment="The methods whose records were asked for.",
        ),
        sa.Column(
            "basis",
            sa.Text(),
            nullable=False,
            comment="Hash of the catalog values and settings that chose the records.",
        ),
        sa.Column(
            "n_nights",
            sa.BigInteger(),
            nullable=False,
            comment="Nights on which records were asked for and some did not come.",
        ),
        sa.Column(
            "counted_at",
            sa.DateTime(timezone=True),
            nullable=True,
            comment="When the last of those nights was.",
        ),
        sa.Column(
            "run_id", sa.BigInteger(), nullable=False, comment="The last run that looked at it."
        ),
        sa.CheckConstraint(
            "state in ('complete', 'waiting', 'left', 'unfinished', 'unwanted')",
            name=op.f("record_fetch_state_check"),
        ),
        sa.ForeignKeyConstraint(
            ["event_id"], ["event.event_id"], name=op.f("record_fetch_event_id_fkey")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.run_id"], name=op.f("record_fetch_run_id_fkey")),
        sa.PrimaryKeyConstraint("event_id", name=op.f("record_fetch_pkey")),
        comment="How far the fetching of an event's records has come.",
    )
    op.create_table(
        "release_file",
        sa.Column("release", sa.Text(), nullable=False, comment="The release's name."),
        sa.Column("format", sa.Text(), nullable=False, comment="csv, parquet or quakeml."),
        sa.Column(
            "sha256", sa.Text(), nullable=False, comment="SHA-256 of the file, in hexadecimal."
        ),
        sa.Column(
            "gzipped", sa.LargeBinary(), nullable=False, comment="The file, compressed with gzip."
        ),
        sa.CheckConstraint(
            "format in ('csv', 'parquet', 'quakeml')", name=op.f("release_file_format_check")
        ),
        sa.ForeignKeyConstraint(
            ["release"], ["release.name"], name=op.f("release_file_release_fkey")
        ),
        sa.PrimaryKeyConstraint("release", "format", name=op.f("release_file_pkey")),
        comment="A release's export, written when it was made, so that no later library can alter a byte.",
    )
    op.create_table(
        "service_request",
        sa.Column(
            "request_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the request.",
        ),
        sa.Column("run_id", sa.BigInteger(), nullable=False, comment="The run that made it."),
        sa.Column(
            "service",
            sa.Text(),
            nullable=False,
            comment="comcat, gcmt, isc_ehb, earth, station or dataselect.",
        ),
        sa.Column("host", sa.Text(), nullable=False, comment="The server that was asked."),
        sa.Column("url", sa.Text(), nullable=False, comment="The address."),
        sa.Column(
            "body", sa.Text(), nullable=True, comment="The lines of a POST: channel, start and end."
        ),
        sa.Column("subject", sa.Text(), nullable=False, comment="What was asked for, in words."),
        sa.Column(
            "event_id",
            sa.BigInteger(),
            nullable=True,
            comment="The event whose waveforms were asked for.",
        ),
        sa.Column(
            "attempt",
            sa.BigInteger(),
            nullable=False,
            comment="Which try of this request it was within the run, from 1.",
        ),
        sa.Column(
            "asked_at", sa.DateTime(timezone=True), nullable=False, comment="When it was sent."
        ),
        sa.Column(
            "outcome",
            sa.Text(),
            nullable=False,
            comment="ok, unchanged, no_data, restricted, too_large or failed.",
        ),
        sa.Column(
            "reason", sa.Text(), nullable=True, comment="What went wrong, or what the server said."
        ),
        sa.Column(
            "http_status",
            sa.BigInteger(),
            nullable=True,
            comment="The reply's status; null if none came.",
        ),
        sa.Column("n_bytes", sa.BigInteger(), nullable=False, comment="Bytes received."),
        sa.Column(
            "duration_s",
            sa.Double(),
            nullable=False,
            comment="Time taken to ask and to read the reply, s.",
        ),
        sa.Column(
            "retry_at",
            sa.DateTime(timezone=True),
            nullable=True,
            comment="Until when the server asked to be left alone.",
        ),
        sa.CheckConstraint(
            "outcome in ('ok', 'unchanged', 'no_data', 'restricted', 'too_large', 'failed')",
            name=op.f("service_request_outcome_check"),
        ),
        sa.ForeignKeyConstraint(
            ["event_id"], ["event.event_id"], name=op.f("service_request_event_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.run_id"], name=op.f("service_request_run_id_fkey")
        ),
        sa.PrimaryKeyConstraint("request_id", name=op.f("service_request_pkey")),
        comment="One try of one request to a data service, and its outcome.",
    )
    op.create_index(
        op.f("service_request_event_id_idx"), "service_request", ["event_id"], unique=False
    )
    op.create_index(
        op.f("service_request_retry_at_idx"),
        "service_request",
        ["retry_at"],
        unique=False,
        postgresql_where=sa.text("retry_at is not null"),
    )
    op.create_index(op.f("service_request_run_id_idx"), "service_request", ["run_id"], unique=False)
    op.create_table(
        "source_file",
        sa.Column(
            "file_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the file.",
        ),
        sa.Column("name", sa.Text(), nullable=False, comment="Its path, or the service's address."),
        sa.Column(
            "digest",
            sa.Text(),
            nullable=False,
            comment="Hash of the outermost file's bytes and of how it was read.",
        ),
        sa.Column(
            "format", sa.Text(), nullable=True, comment="The format recognised from its content."
        ),
        sa.Column(
            "refusal", sa.Text(), nullable=True, comment="Why it was not read; null if it was."
        ),
        sa.Column("n_reports", sa.BigInteger(), nullable=False, comment="Catalog reports in it."),
        sa.Column("n_waveforms", sa.BigInteger(), nullable=False, comment="Runs of samples in it."),
        sa.Column("n_epochs", sa.BigInteger(), nullable=False, comment="Channel epochs in it."),
        sa.Column("n_polarities", sa.BigInteger(), nullable=False, comment="First motions in it."),
        sa.Column(
            "n_rejected",
            sa.BigInteger(),
            nullable=False,
            comment="Records in it that were set aside.",
        ),
        sa.Column(
            "run_id", sa.BigInteger(), nullable=False, comment="The last run that was given it."
        ),
        sa.Column(
            "stored_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was first read.",
        ),
        sa.ForeignKeyConstraint(["run_id"], ["run.run_id"], name=op.f("source_file_run_id_fkey")),
        sa.PrimaryKeyConstraint("file_id", name=op.f("source_file_pkey")),
        sa.UniqueConstraint("digest", "name", name=op.f("source_file_digest_name_key")),
        comment="A file, archive member or service reply that was read, or refused.",
    )
    op.create_table(
        "station_term_set",
        sa.Column(
            "term_set_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the set.",
        ),
        sa.Column(
            "n_events",
            sa.BigInteger(),
            nullable=False,
            comment="Earthquakes that it was learned from.",
        ),
        sa.Column("run_id", sa.BigInteger(), nullable=False, comment="The run that learned it."),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was learned.",
        ),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run.run_id"], name=op.f("station_term_set_run_id_fkey")
        ),
        sa.PrimaryKeyConstraint("term_set_id", name=op.f("station_term_set_pkey")),
        comment="One version of the station terms. The latest is in use.",
    )
    op.create_table(
        "catalog_report",
        sa.Column(
            "report_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the report.",
        ),
        sa.Column(
            "catalog",
            sa.Text(),
            nullable=False,
            comment="comcat, gcmt, gcmt_quick, isc_ehb, centennial, user:NAME, ...",
        ),
        sa.Column(
            "catalog_id", sa.Text(), nullable=False, comment="The catalog's own id for the event."
        ),
        sa.Column(
            "origin_time",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="Origin time; for a CMT, of its reference hypocentre.",
        ),
        sa.Column("latitude", sa.Double(), nullable=False, comment="Epicentre, degrees north."),
        sa.Column(
            "longitude",
            sa.Double(),
            nullable=False,
            comment="Epicentre, degrees east, from -180 to 180.",
        ),
        sa.Column(
            "depth_km",
            sa.Double(),
            nullable=True,
            comment="Reported depth, km; for a CMT, the centroid's.",
        ),
        sa.Column(
            "depth_code",
            sa.Text(),
            nullable=True,
            comment="The catalog's own depth code, as written.",
        ),
        sa.Column(
            "depth_kind",
            sa.Text(),
            nullable=False,
            comment="free, fixed, copied (from another catalog) or unknown.",
        ),
        sa.Column(
            "depth_error_km",
            sa.Double(),
            nullable=True,
            comment="The catalog's own depth error, km.",
        ),
        sa.Column(
            "reference",
            sa.Text(),
            nullable=True,
            comment="Which compared depth this is: pde, cmt, ehb or none.",
        ),
        sa.Column(
            "magnitude", sa.Double(), nullable=True, comment="Preferred magnitude; for a CMT, Mw."
        ),
        sa.Column("magnitude_type", sa.Text(), nullable=True, comment="Scale of the magnitude."),
        sa.Column(
            "event_type",
            sa.Text(),
            nullable=False,
            comment="'earthquake', 'nuclear explosion' and so on.",
        ),
        sa.Column("region", sa.Text(), nullable=True, comment="The catalog's name for the place."),
        sa.Column(
            "author", sa.Text(), nullable=True, comment="Who located it, where the catalog says."
        ),
        sa.Column(
            "revised_at",
            sa.DateTime(timezone=True),
            nullable=True,
            comment="When the catalog made this revision.",
        ),
        sa.Column(
            "deleted",
            sa.Boolean(),
            nullable=False,
            comment="Whether this revision withdraws the event.",
        ),
        sa.Column(
            "aliases",
            sa.ARRAY(sa.Text()),
            nullable=False,
            comment="The event's other ids in this catalog.",
        ),
        sa.Column(
            "hypocenter_depth_km",
            sa.Double(),
            nullable=True,
            comment="Depth of a CMT's reference hypocentre, km.",
        ),
        sa.Column(
            "centroid_time", sa.DateTime(timezone=True), nullable=True, comment="Centroid time."
        ),
        sa.Column(
            "centroid_latitude", sa.Double(), nullable=True, comment="Centroid, degrees north."
        ),
        sa.Column(
            "centroid_longitude", sa.Double(), nullable=True, comment="Centroid, degrees east."
        ),
        sa.Column(
            "half_duration_s",
            sa.Double(),
            nullable=True,
            comment="Half duration that the catalog assumed, s.",
        ),
        sa.Column(
            "tensor_nm",
            sa.ARRAY(sa.Double()),
            nullable=True,
            comment="Mrr, Mtt, Mpp, Mrt, Mrp, Mtp, in N m.",
        ),
        sa.Column(
            "time_slack_s",
            sa.Double(),
            nullable=False,
            comment="How far rounding may have moved the origin time, s.",
        ),
        sa.Column(
            "digest",
            sa.Text(),
            nullable=False,
            comment="Hash of the values, by which a revision is recognised.",
        ),
        sa.Column(
            "file_id",
            sa.BigInteger(),
            nullable=False,
            comment="The file or reply that first brought it.",
        ),
        sa.Column(
            "stored_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
            comment="When it was first stored.",
        ),
        sa.CheckConstraint(
            "depth_kind in ('free', 'fixed', 'copied', 'unknown')",
            name=op.f("catalog_report_depth_kind_check"),
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_file.file_id"], name=op.f("catalog_report_file_id_fkey")
        ),
        sa.PrimaryKeyConstraint("report_id", name=op.f("catalog_report_pkey")),
        comment="One catalog's account of an event, at one revision. Revisions are kept.",
    )
    op.create_index(
        op.f("catalog_report_catalog_id_catalog_idx"),
        "catalog_report",
        ["catalog_id", "catalog"],
        unique=False,
    )
    op.create_table(
        "channel_epoch",
        sa.Column(
            "epoch_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the epoch.",
        ),
        sa.Column("seed_id", sa.Text(), nullable=False, comment="The channel: NET.STA.LOC.CHA."),
        sa.Column(
            "start_time",
            sa.DateTime(timezone=True),
            nullable=True,
            comment="Start of the epoch; null if open.",
        ),
        sa.Column(
            "end_time",
            sa.DateTime(timezone=True),
            nullable=True,
            comment="End of the epoch; null if open.",
        ),
        sa.Column("latitude", sa.Double(), nullable=True, comment="The sensor, degrees north."),
        sa.Column("longitude", sa.Double(), nullable=True, comment="The sensor, degrees east."),
        sa.Column("elevation_m", sa.Double(), nullable=True, comment="Height above sea level, m."),
        sa.Column(
            "azimuth_deg",
            sa.Double(),
            nullable=True,
            comment="Direction of the component, degrees from north.",
        ),
        sa.Column(
            "dip_deg",
            sa.Double(),
            nullable=True,
            comment="Dip of the component, degrees; -90 is up.",
        ),
        sa.Column(
            "sample_rate_hz", sa.Double(), nullable=True, comment="Nominal samples per second."
        ),
        sa.Column("response_id", sa.BigInteger(), nullable=True, comment="Its usable response."),
        sa.Column(
            "problem",
            sa.Text(),
            nullable=True,
            comment="Why the response that was given cannot be used.",
        ),
        sa.Column("file_id", sa.BigInteger(), nullable=False, comment="The file that says so."),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_file.file_id"], name=op.f("channel_epoch_file_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["response_id"], ["response.response_id"], name=op.f("channel_epoch_response_id_fkey")
        ),
        sa.PrimaryKeyConstraint("epoch_id", name=op.f("channel_epoch_pkey")),
        comment="What one file says of a channel over a stretch of time; null for what it does not say.",
    )
    op.create_index(op.f("channel_epoch_file_id_idx"), "channel_epoch", ["file_id"], unique=False)
    op.create_index(
        op.f("channel_epoch_seed_id_start_time_idx"),
        "channel_epoch",
        ["seed_id", "start_time"],
        unique=False,
    )
    op.create_table(
        "current_solution",
        sa.Column(
            "event_id", sa.BigInteger(), nullable=False, comment="Our own key for the event."
        ),
        sa.Column(
            "profile", sa.Text(), nullable=False, comment="'default', or a researcher's profile."
        ),
        sa.Column("method", sa.Text(), nullable=False, comment="The method."),
        sa.Column("solution_id", sa.BigInteger(), nullable=False, comment="The latest solution."),
        sa.Column(
            "event_stamp",
            sa.BigInteger(),
            nullable=False,
            comment="The event's stamp when the fingerprint was last compared.",
        ),
        sa.Column(
            "context",
            sa.Text(),
            nullable=True,
            comment="Hash of the settings, models and terms at that time; null if it must be tried again.",
        ),
        sa.ForeignKeyConstraint(
            ["event_id"], ["event.event_id"], name=op.f("current_solution_event_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["depth_solution.solution_id"],
            name=op.f("current_solution_solution_id_fkey"),
        ),
        sa.PrimaryKeyConstraint(
            "event_id", "profile", "method", name=op.f("current_solution_pkey")
        ),
        sa.UniqueConstraint("solution_id", name=op.f("current_solution_solution_id_key")),
        comment="The latest solution for each event, profile and method, and when it was last found fresh.",
    )
    op.create_table(
        "rejected_record",
        sa.Column(
            "rejection_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the rejection.",
        ),
        sa.Column("file_id", sa.BigInteger(), nullable=False, comment="Its file."),
        sa.Column(
            "line",
            sa.BigInteger(),
            nullable=True,
            comment="Its line, counted from 1, where the format has lines.",
        ),
        sa.Column("reason", sa.Text(), nullable=False, comment="What is wrong with it."),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_file.file_id"], name=op.f("rejected_record_file_id_fkey")
        ),
        sa.PrimaryKeyConstraint("rejection_id", name=op.f("rejected_record_pkey")),
        comment="A record that was set aside while the rest of its file loaded.",
    )
    op.create_index(
        op.f("rejected_record_file_id_idx"), "rejected_record", ["file_id"], unique=False
    )
    op.create_table(
        "release_depth",
        sa.Column("release", sa.Text(), nullable=False, comment="The release's name."),
        sa.Column(
            "event_id", sa.BigInteger(), nullable=False, comment="Our own key for the event."
        ),
        sa.Column(
            "origin_time",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="Origin time: the PDE's, else another catalog's.",
        ),
        sa.Column("latitude", sa.Double(), nullable=False, comment="Epicentre, degrees north."),
        sa.Column(
            "longitude",
            sa.Double(),
            nullable=False,
            comment="Epicentre, degrees east, from -180 to 180.",
        ),
        sa.Column(
            "magnitude",
            sa.Double(),
            nullable=True,
            comment="The PDE's magnitude, else the CMT's Mw, else another.",
        ),
        sa.Column(
            "method",
            sa.Text(),
            nullable=False,
            comment="spectral_slope, surface_wave, deconvolution or combined.",
        ),
        sa.Column(
            "version",
            sa.BigInteger(),
            nullable=False,
            comment="Counts from 1 for each event, method and profile.",
        ),
        sa.Column("status", sa.Text(), nullable=False, comment="solved, skipped or failed."),
        sa.Column(
            "quality",
            sa.Text(),
            nullable=True,
            comment="A: use it. B: mind its flags. C: do not use it alone.",
        ),
        sa.Column(
            "depth_km", sa.Double(), nullable=True, comment="Centroid depth, km below sea level."
        ),
        sa.Column(
            "depth_low_km",
            sa.Double(),
            nullable=True,
            comment="Shallow end of the 90% interval, km.",
        ),
        sa.Column(
            "depth_high_km", sa.Double(), nullable=True, comment="Deep end of the 90% interval, km."
        ),
        sa.Column("n_stations", sa.BigInteger(), nullable=False, comment="Stations used."),
        sa.Column(
            "flags",
            sa.ARRAY(sa.Text()),
            nullable=False,
            comment="Warnings, such as grid_edge or azimuthal_gap.",
        ),
        sa.Column("reason", sa.Text(), nullable=True, comment="Why it was skipped or failed."),
        sa.Column(
            "pde_depth_km",
            sa.Double(),
            nullable=True,
            comment="The PDE's (ComCat's) hypocentre depth, km.",
        ),
        sa.Column(
            "pde_fixed",
            sa.Boolean(),
            nullable=True,
            comment="Whether the PDE's depth was fixed or copied.",
        ),
        sa.Column(
            "cmt_depth_km", sa.Double(), nullable=True, comment="Global CMT's centroid depth, km."
        ),
        sa.Column(
            "cmt_fixed",
            sa.Boolean(),
            nullable=True,
            comment="Whether the CMT's depth was fixed or copied.",
        ),
        sa.Column(
            "ehb_depth_km", sa.Double(), nullable=True, comment="The EHB's hypocentre depth, km."
        ),
        sa.Column(
            "ehb_fixed",
            sa.Boolean(),
            nullable=True,
            comment="Whether the EHB's depth was fixed or copied.",
        ),
        sa.Column(
            "pde_depth_kind",
            sa.Text(),
            nullable=True,
            comment="The PDE's depth: free, fixed, copied or unknown.",
        ),
        sa.Column(
            "cmt_depth_kind",
            sa.Text(),
            nullable=True,
            comment="The CMT's depth: free, fixed, copied or unknown.",
        ),
        sa.Column(
            "ehb_depth_kind",
            sa.Text(),
            nullable=True,
            comment="The EHB's depth: free, fixed, copied or unknown.",
        ),
        sa.Column("region", sa.Text(), nullable=True, comment="The catalog's name for the place."),
        sa.Column(
            "paper_low_km",
            sa.Double(),
            nullable=True,
            comment="Shallow end of the paper's own interval, km.",
        ),
        sa.Column(
            "paper_high_km",
            sa.Double(),
            nullable=True,
            comment="Deep end of the paper's own interval, km.",
        ),
        sa.Column("solution_id", sa.BigInteger(), nullable=False, comment="Key of the solution."),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="When the solution was made.",
        ),
        sa.Column(
            "pde_id", sa.Text(), nullable=True, comment="The PDE's (ComCat's) id for the event."
        ),
        sa.Column("cmt_id", sa.Text(), nullable=True, comment="Global CMT's id for the event."),
        sa.Column("ehb_id", sa.Text(), nullable=True, comment="The EHB's id for the event."),
        sa.ForeignKeyConstraint(
            ["event_id"], ["event.event_id"], name=op.f("release_depth_event_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["release"], ["release.name"], name=op.f("release_depth_release_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["depth_solution.solution_id"],
            name=op.f("release_depth_solution_id_fkey"),
        ),
        sa.PrimaryKeyConstraint("release", "event_id", "method", name=op.f("release_depth_pkey")),
        comment="Each earthquake and method of a release, solved or not, beside the catalogs' depths as they stood when it was made.",
    )
    op.create_table(
        "solution_candidate",
        sa.Column("solution_id", sa.BigInteger(), nullable=False, comment="The solution."),
        sa.Column(
            "position",
            sa.BigInteger(),
            nullable=False,
            comment="Its place in the method's list, from 1.",
        ),
        sa.Column(
            "criterion", sa.Text(), nullable=False, comment="By what measure it is a candidate."
        ),
        sa.Column(
            "depth_km",
            sa.Double(),
            nullable=False,
            comment="The candidate depth, km below sea level.",
        ),
        sa.Column("error_km", sa.Double(), nullable=True, comment="Its standard error, km."),
        sa.Column(
            "share",
            sa.Double(),
            nullable=False,
            comment="Its share of the resamples or of the probability, 0 to 1.",
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["depth_solution.solution_id"],
            name=op.f("solution_candidate_solution_id_fkey"),
        ),
        sa.PrimaryKeyConstraint("solution_id", "position", name=op.f("solution_candidate_pkey")),
        comment="A depth that the data allow, such as a bootstrap cluster or a second minimum.",
    )
    op.create_table(
        "solution_curve",
        sa.Column("solution_id", sa.BigInteger(), nullable=False, comment="The solution."),
        sa.Column(
            "name",
            sa.Text(),
            nullable=False,
            comment="'misfit', 'probability', or the method's own.",
        ),
        sa.Column(
            "depth_km",
            sa.ARRAY(sa.Double()),
            nullable=False,
            comment="Trial depths, km below sea level.",
        ),
        sa.Column(
            "value",
            sa.ARRAY(sa.Double()),
            nullable=False,
            comment="The quantity at each trial depth.",
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["depth_solution.solution_id"],
            name=op.f("solution_curve_solution_id_fkey"),
        ),
        sa.PrimaryKeyConstraint("solution_id", "name", name=op.f("solution_curve_pkey")),
        comment="A quantity at each trial depth of a solution.",
    )
    op.create_table(
        "solution_evidence",
        sa.Column("solution_id", sa.BigInteger(), nullable=False, comment="The solution."),
        sa.Column(
            "inputs",
            sa.JSON(),
            nullable=False,
            comment="Its inputs, by value or by hash: enough to compute it again.",
        ),
        sa.Column(
            "details",
            sa.JSON(),
            nullable=False,
            comment="Method-specific results; the method's page gives the layout.",
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["depth_solution.solution_id"],
            name=op.f("solution_evidence_solution_id_fkey"),
        ),
        sa.PrimaryKeyConstraint("solution_id", name=op.f("solution_evidence_pkey")),
        comment="What a solution was made from, and the method's own account of it.",
    )
    op.create_table(
        "solution_parent",
        sa.Column("solution_id", sa.BigInteger(), nullable=False, comment="The solution."),
        sa.Column(
            "parent_id", sa.BigInteger(), nullable=False, comment="A solution that it was given."
        ),
        sa.ForeignKeyConstraint(
            ["parent_id"],
            ["depth_solution.solution_id"],
            name=op.f("solution_parent_parent_id_fkey"),
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["depth_solution.solution_id"],
            name=op.f("solution_parent_solution_id_fkey"),
        ),
        sa.PrimaryKeyConstraint("solution_id", "parent_id", name=op.f("solution_parent_pkey")),
        comment="A solution that another one came from, as a combined depth comes from its methods'.",
    )
    op.create_table(
        "solution_record",
        sa.Column("solution_id", sa.BigInteger(), nullable=False, comment="The solution."),
        sa.Column("seed_id", sa.Text(), nullable=False, comment="The channel: NET.STA.LOC.CHA."),
        sa.Column("used", sa.Boolean(), nullable=False, comment="Whether the record was used."),
        sa.Column("reason", sa.Text(), nullable=True, comment="Why the record was refused."),
        sa.Column("weight", sa.Double(), nullable=True, comment="Its weight in the fit."),
        sa.Column(
            "distance_deg",
            sa.Double(),
            nullable=True,
            comment="Distance from the epicentre, degrees.",
        ),
        sa.Column(
            "azimuth_deg",
            sa.Double(),
            nullable=True,
            comment="Azimuth from the epicentre, degrees from north.",
        ),
        sa.Column(
            "measures",
            sa.JSON(),
            nullable=False,
            comment="The method's own numbers for the record.",
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["depth_solution.solution_id"],
            name=op.f("solution_record_solution_id_fkey"),
        ),
        sa.PrimaryKeyConstraint("solution_id", "seed_id", name=op.f("solution_record_pkey")),
        comment="A record's part in a solution: used, or refused and why.",
    )
    op.create_table(
        "station_term",
        sa.Column("term_set_id", sa.BigInteger(), nullable=False, comment="Its set."),
        sa.Column("seed_id", sa.Text(), nullable=False, comment="The channel: NET.STA.LOC.CHA."),
        sa.Column(
            "n_events",
            sa.BigInteger(),
            nullable=False,
            comment="Earthquakes that the channel recorded well.",
        ),
        sa.Column(
            "slope_per_hz",
            sa.Double(),
            nullable=False,
            comment="Its mean excess spectral slope, log10 amplitude per Hz.",
        ),
        sa.Column(
            "gain", sa.Double(), nullable=False, comment="Observed over expected P amplitude."
        ),
        sa.Column(
            "reversed", sa.Boolean(), nullable=False, comment="Whether its polarity is upside down."
        ),
        sa.Column(
            "wrong_gain", sa.Boolean(), nullable=False, comment="Whether its stated gain is wrong."
        ),
        sa.ForeignKeyConstraint(
            ["term_set_id"],
            ["station_term_set.term_set_id"],
            name=op.f("station_term_term_set_id_fkey"),
        ),
        sa.PrimaryKeyConstraint("term_set_id", "seed_id", name=op.f("station_term_pkey")),
        comment="What many earthquakes have shown of one vertical channel.",
    )
    op.create_index(op.f("station_term_seed_id_idx"), "station_term", ["seed_id"], unique=False)
    op.create_table(
        "waveform",
        sa.Column(
            "waveform_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key of the waveform.",
        ),
        sa.Column("seed_id", sa.Text(), nullable=False, comment="The channel: NET.STA.LOC.CHA."),
        sa.Column(
            "start_time",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="Time of the first sample.",
        ),
        sa.Column(
            "end_time",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="Time of the last sample.",
        ),
        sa.Column("sample_rate_hz", sa.Double(), nullable=False, comment="Samples per second."),
        sa.Column(
            "samples_digest",
            sa.Text(),
            nullable=False,
            comment="Hash of the id, start, rate and samples.",
        ),
        sa.Column(
            "file_id", sa.BigInteger(), nullable=False, comment="The last file that held it."
        ),
        sa.Column(
            "miniseed",
            sa.LargeBinary(),
            nullable=False,
            comment="The samples as miniSEED, in counts.",
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["source_file.file_id"], name=op.f("waveform_file_id_fkey")
        ),
        sa.PrimaryKeyConstraint("waveform_id", name=op.f("waveform_pkey")),
        sa.UniqueConstraint("samples_digest", name=op.f("waveform_samples_digest_key")),
        comment="A run of samples without a gap. It belongs to an event by its time alone.",
    )
    op.create_index(op.f("waveform_file_id_idx"), "waveform", ["file_id"], unique=False)
    op.create_index(
        op.f("waveform_seed_id_start_time_idx"), "waveform", ["seed_id", "start_time"], unique=False
    )
    op.create_index(
        "waveform_span_idx",
        "waveform",
        [sa.literal_column("tstzrange(start_time, end_time, '[]')")],
        unique=False,
        postgresql_using="gist",
    )
    op.create_table(
        "catalog_entry",
        sa.Column(
            "catalog_id", sa.Text(), nullable=False, comment="The catalog's own id for the event."
        ),
        sa.Column("catalog", sa.Text(), nullable=False, comment="The catalog."),
        sa.Column("report_id", sa.BigInteger(), nullable=False, comment="Its current revision."),
        sa.Column(
            "origin_time",
            sa.DateTime(timezone=True),
            nullable=False,
            comment="Origin time of the current revision.",
        ),
        sa.Column(
            "event_id",
            sa.BigInteger(),
            nullable=True,
            comment="Its event; null if it arrived already deleted.",
        ),
        sa.Column(
            "superseded",
            sa.Boolean(),
            nullable=False,
            comment="Whether it was deleted, or the catalog now lists the event under another id.",
        ),
        sa.ForeignKeyConstraint(
            ["event_id"], ["event.event_id"], name=op.f("catalog_entry_event_id_fkey")
        ),
        sa.ForeignKeyConstraint(
            ["report_id"], ["catalog_report.report_id"], name=op.f("catalog_entry_report_id_fkey")
        ),
        sa.PrimaryKeyConstraint("catalog_id", "catalog", name=op.f("catalog_entry_pkey")),
        comment="An id in a catalog: its current revision, and the event that it was matched to.",
    )
    op.create_index(op.f("catalog_entry_event_id_idx"), "catalog_entry", ["event_id"], unique=False)
    op.create_index(
        op.f("catalog_entry_origin_time_idx"), "catalog_entry", ["origin_time"], unique=False
    )
