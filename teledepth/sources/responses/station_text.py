"""The text format of FDSN station services at channel level: the places that RESP files lack."""

from teledepth.sources.options import ReadOptions
from teledepth.sources.records import ChannelEpoch, Contents
from teledepth.sources.refusal import parse_each
from teledepth.sources.text import numbered_lines
from teledepth.sources.values import channel_name, iso_time, number, optional_number, position

_N_COLUMNS = 17


def read(text: str, contents: Contents, options: ReadOptions) -> None:
    rows = (row for row in numbered_lines(text) if not row[1].lower().startswith("network"))
    contents.epochs += parse_each(rows, _epoch, contents)


def _epoch(line: str) -> ChannelEpoch:
    cells = [cell.strip() for cell in line.split("|")]
    if len(cells) != _N_COLUMNS:
        raise ValueError(f"the row has {len(cells)} columns, not {_N_COLUMNS}")
    return ChannelEpoch(
        channel_name(*cells[:4]),
        iso_time(cells[15]),
        iso_time(cells[16]) if cells[16] else None,
        *position(number(cells[4], "latitude"), number(cells[5], "longitude")),
        elevation_m=optional_number(cells[6], "elevation"),
        azimuth_deg=optional_number(cells[8], "azimuth"),
        dip_deg=optional_number(cells[9], "dip"),
        sample_rate_hz=optional_number(cells[14], "sample rate") or None,
    )
