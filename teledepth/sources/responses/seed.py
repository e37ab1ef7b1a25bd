"""RESP files, and dataless and full SEED volumes. ObsPy parses them, and hands them on as
StationXML, so that every response is judged and evaluated in one way."""

import io
import re
import warnings

from obspy import read_inventory

from teledepth.sources import miniseed_file, xml_tree
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import ChannelEpoch, Contents, Rejected
from teledepth.sources.refusal import Refusal, parse_each, quoted
from teledepth.sources.responses import stationxml

_SENSITIVITY = re.compile(
    r"^B058F03.*:\s*0+\s*\n(#.*\n)*B058F04.*\n(#.*\n)*B058F05.*\d", re.MULTILINE
)
_CONTROL_TYPES = b"VAS"  # volume, abbreviation and station headers


def read(text: str, contents: Contents, options: ReadOptions) -> None:
    """RESP, one channel epoch at a time, so that a bad one spoils no other."""
    text = re.sub(r"^[ \t]+|[ \t]+$", "", text, flags=re.MULTILINE)
    above, *blocks = re.split(r"^(?=B050F03)", text, flags=re.MULTILINE)
    line, numbered = above.count("\n") + 1, []
    for block in blocks:
        numbered.append((line, block))
        line += block.count("\n")
    for epochs in parse_each(numbered, _resp_epochs, contents):
        contents.epochs += epochs


def read_volume(data: bytes, contents: Contents) -> None:
    """A SEED volume: its channels, and the waveforms of a full one."""
    # The first blockette, 5, 8 or 10, gives the records' length; a volume index may precede it.
    found = re.search(rb"0(?:05|08|10)[ \d]{4}[ \d]\d\.\d([ \d]\d)", data[:4096])
    if not found or not 8 <= int(found[1]) <= 16:
        raise Refusal("is a SEED volume whose first record is damaged")
    length = 2 ** int(found[1])
    headers, samples = list[bytes](), list[bytes]()
    for at in range(0, len(data), length):
        if data[at + 6 : at + 7] not in (b"T", b" "):  # neither a time index nor blank
            is_header = at + 6 < len(data) and data[at + 6] in _CONTROL_TYPES
            (headers if is_header else samples).append(data[at : at + length])
    if headers and len(headers[-1]) < length:
        raise Refusal("is cut off within its SEED headers")
    try:
        contents.epochs += _epochs(b"".join(headers), "SEED", contents)
    except ValueError as error:
        contents.rejected.append(Rejected(None, str(error)))
    if samples:
        miniseed_file.read(b"".join(samples), contents)


def _resp_epochs(block: str) -> list[ChannelEpoch]:
    if not _SENSITIVITY.search(block):
        raise ValueError("the response has no overall sensitivity (stage 0): it may be cut off")
    aside = Contents("")
    lines = [line for line in block.split("\n") if line]
    epochs = _epochs(("\n".join(lines) + "\n").encode("ascii", "replace"), "RESP", aside)
    if aside.rejected or not epochs:
        raise ValueError(aside.rejected[0].reason if aside.rejected else "no channel is named")
    # RESP says nothing of place or orientation, and ObsPy fills them in.
    return [
        ChannelEpoch(
            *epoch[:3],
            sample_rate_hz=epoch.sample_rate_hz,
            response=epoch.response,
            problem=epoch.problem
            or (None if epoch.response else "the response's stages are damaged"),
        )
        for epoch in epochs
    ]


def _epochs(data: bytes, obspy_format: str, contents: Contents) -> list[ChannelEpoch]:
    converted, found = io.BytesIO(), Contents(contents.name)
    try:
        with warnings.catch_warnings(action="ignore"):
            inventory = read_inventory(io.BytesIO(data), format=obspy_format)
            inventory.write(converted, format="STATIONXML")
        stationxml.read(xml_tree.parse(converted.getvalue().decode()), found)
    except Exception as error:  # ObsPy raises all kinds
        raise ValueError(f"the station headers are damaged: {quoted(str(error), 150)}") from None
    contents.rejected += [Rejected(None, rejected.reason) for rejected in found.rejected]
    return found.epochs
