"""The list of commands."""

from typing import Annotated

import typer

from teledepth.cli import earth, files, query, run, trials

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"teledepth {version('teledepth')}")
        raise typer.Exit


@app.callback()
def _teledepth(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Measure earthquake depths from waveforms, and keep every version in PostgreSQL.

    Start with `teledepth demo`. Data are kept under `TELEDEPTH_HOME`, or in the PostgreSQL at
    `TELEDEPTH_DATABASE_URL`.
    """


app.command()(trials.demo)
app.command()(run.run)
app.command()(run.solve)
app.command()(files.ingest)
app.command()(query.sql)
app.command()(trials.score)
app.add_typer(earth.app, name="earth")
app.add_typer(run.terms_app, name="terms")
