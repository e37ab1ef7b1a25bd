"""Telling formats apart by their content.

Readers are imported when a file needs them, so that a catalog loads without the cost of the
waveform, XML and spreadsheet libraries.
"""

import html
import re
from collections.abc import Callable
from importlib import import_module

from teledepth.sources.options import ReadOptions
from teledepth.sources.records import Contents
from teledepth.sources.refusal import Refusal, quoted
from teledepth.sources.tables import events, grid, polarities
from teledepth.sources.text import decode_text

_HEAD = 40_000  # characters in which a text format must show itself
_MINISEED = re.compile(
    rb"[0-9 \0]{6}[DRQM][ \0][ -~\0]{12}(\x07|\x08|.\x07|.\x08)|MS\x03", re.DOTALL
)
_SAC_VERSIONS = (b"\6\0\0\0", b"\7\0\0\0", b"\0\0\0\6", b"\0\0\0\7")
_ALPHANUMERIC_SAC = re.compile(
    r"\n*(?:(?: *-?[\d.]+(?:[eE][-+]\d+)?(?![\d.])){5} *\n){14} *-?\d+ +-?\d+ "
)
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|body|pre|h1|title)\b", re.IGNORECASE)
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Office file: save it as xlsx or CSV",
    b"%PDF": "is a PDF document, not data",
    b"7z\xbc\xaf": "is a 7z archive, which is not read: use zip or tar",
    b"Rar!": "is a RAR archive, which is not read: use zip or tar",
    b"\x28\xb5\x2f\xfd": "is compressed with zstd, which is not read: use gzip, bzip2 or xz",
    b"\x1f\x9d": "is compressed with Unix compress, which is not read: use gzip, bzip2 or xz",
    **{bytes((0x80, v)): "is a Python pickle, which is never opened" for v in (2, 3, 4, 5)},
}
# Name, a line that only this format has, and the module whose `read(text, contents)` reads it.
_TEXT_FORMATS = (
    ("NDK", r"^ *CENTROID:|^[A-Z ]{4} \d{4}/\d\d/\d\d \d\d:\d\d:\d\d\.\d [ -]", "catalogs.ndk"),
    ("SAC pole-zero", r"(?i:^[ \t]*(ZEROS|POLES)[ \t]+\d+[ \t]*$)", "responses.polezero"),
)


def read_into(contents: Contents, data: bytes, options: ReadOptions) -> None:
    """Set the format and add the records of one plain file. Raises `Refusal`."""
    if _MINISEED.match(data):
        from teledepth.sources import miniseed_file

        contents.format = "miniSEED"
        miniseed_file.read(data, contents)
    elif data[304:308] in _SAC_VERSIONS:
        from teledepth.sources import sac

        contents.format = "SAC"
        sac.read_binary(data, contents, options)
    else:
        _read_text(contents, _as_text(data, options), options)


def _as_text(data: bytes, options: ReadOptions) -> str:
    for magic, reason in _NOT_READ.items():
        if data.startswith(magic):
            raise Refusal(reason)
    try:
        text = decode_text(data, options.encoding)
    except Refusal:
        raise Refusal("is a binary file in no format that teledepth reads") from None
    if not text or text.isspace():
        raise Refusal("is empty")
    return text.replace("\u2212", "-").replace("\xa0", " ")


def _read_text(contents: Contents, text: str, options: ReadOptions) -> None:
    head = text[:_HEAD]
    opening = head.lstrip()[:1]
    if opening == "<" and _WEB_PAGE.search(head):
        _read_web_page(contents, text)
    elif opening == "<":
        _read_xml(contents, text)
    elif opening == "{":
        from teledepth.sources.catalogs import comcat

        contents.format = "ComCat GeoJSON"
        comcat.read_geojson(text, contents)
    elif _ALPHANUMERIC_SAC.match(head):
        from teledepth.sources import sac

        contents.format = "SAC"
        sac.read_alphanumeric(text, contents, options)
    elif reader := _text_reader(contents, head):
        reader(text, contents)
    elif table := grid.from_text(text):
        _read_table(contents, table, options)
    elif re.match(r"\s*(error|http/|[45]\d\d [a-z]|sorry)", head, re.IGNORECASE):
        raise Refusal(f"is an error message, not data: {quoted(head, 120)}")
    else:
        raise Refusal(f"is in no format that teledepth reads; it begins {quoted(head)}")


def _text_reader(contents: Contents, head: str) -> Callable[[str, Contents], None] | None:
    for name, pattern, module in _TEXT_FORMATS:
        if re.search(pattern, head, re.MULTILINE):
            contents.format = name
            reader: Callable[[str, Contents], None] = import_module(f"{__package__}.{module}").read
            return reader
    return None


def _read_web_page(contents: Contents, text: str) -> None:
    """The ISC sends its results inside a page. Any other page is an error saved as data."""
    plain = html.unescape(re.sub(r"<[^<>]*>", lambda tag: "\n" * tag[0].count("\n"), text))
    if reader := _text_reader(contents, plain[:_HEAD]):
        reader(plain, contents)
    else:
        raise Refusal(f"is a web page, not data: {quoted(plain, 120)}")


def _read_xml(contents: Contents, text: str) -> None:
    from teledepth.sources import xml_tree

    root = xml_tree.parse(text)
    kind = root.tag.rpartition("}")[2]
    if kind == "FDSNStationXML":
        from teledepth.sources.responses import stationxml

        contents.format = "StationXML"
        stationxml.read(root, contents)
    else:
        raise Refusal(f"is XML of the kind {quoted(kind)}, not QuakeML or StationXML")


def _read_table(contents: Contents, table: grid.Table, options: ReadOptions) -> None:
    contents.rejected += table.rejected
    if "polarity" in table.columns:
        contents.format = "table of polarities"
        polarities.read(table, contents, options)
    elif events.is_comcat(table):
        contents.format = "ComCat CSV"
        events.read_comcat(table, contents, options)
    else:
        contents.format = "table of events"
        events.read_own(table, contents, options)
