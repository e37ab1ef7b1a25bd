"""Wrong calls and unusable input: one clear line, and the right exit status."""

import socket

import pytest

from tests.support.command import Command


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run", "nowhere"], "No such file"),
        (["run", ".", "--method", "guess"], "spectral_slope"),
        (["run", ".", "--workers", "0"], "workers"),
        (["run", ".", "--config", "nowhere.toml"], "nowhere.toml"),
        (["run", ".", "--start", "yesterday"], "2017-11-19"),
        (["ingest", ".", "--date-order", "dym"], "dmy"),
        (["ingest"], "PATH"),
    ],
)
def test_a_wrong_call_starts_nothing(home, arguments, said):
    assert said in Command(home)(*arguments, status=2).stderr
    assert not home.exists()


def test_nothing_usable_is_one_line_and_a_stored_reason(teledepth, tmp_path):
    assert "no files" in teledepth("ingest", tmp_path, status=1).stderr
    (tmp_path / "catalog.ndk").write_text("<html><title>404 Not Found</title></html>")
    (line,) = teledepth("ingest", tmp_path, status=1).stderr.splitlines()
    assert "catalog.ndk" in line
    assert len(teledepth.sql("select * from input_problem")) == 1
    assert "catalog.ndk" in teledepth("earth", "import", tmp_path, status=1).stderr


def test_a_bad_file_does_not_stop_the_others(teledepth, demo_archive, tmp_path):
    (tmp_path / "empty.mseed").touch()
    out = teledepth("ingest", tmp_path, demo_archive / "gcmt.ndk").stdout
    assert "4 catalog reports (4 new)" in out
    assert "empty.mseed" in out


@pytest.mark.parametrize(
    ("password", "status"), [("s3cr3t", 1), ("x@s3cr3t", 2), ("s3cr3t/x", 2), ("s3cr3t%zz", 2)]
)
def test_a_database_that_cannot_be_reached_does_not_show_its_password(home, password, status):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"postgresql://me:{password}@127.0.0.1:{silent.getsockname()[1]}/depths"
        done = Command(home)("sql", "select 1", env={"TELEDEPTH_DATABASE_URL": url}, status=status)
    assert len(done.stderr.splitlines()) == 1
    assert "s3cr3t" not in done.stderr + done.stdout


@pytest.mark.parametrize("arguments", [["--help"], ["sql", "select 1"], ["status"]])
def test_quick_commands_import_neither_prefect_nor_obspy(teledepth, arguments):
    lines = teledepth(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "typer" in imported
    assert not imported & {"prefect", "obspy"}
