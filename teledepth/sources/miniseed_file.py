"""miniSEED 2 and 3 files, whole or damaged."""

import re
from datetime import timedelta

from pymseed import (
    MS3Record,
    MS3TraceList,
    PymseedError,
    clear_error_messages,
    get_error_messages,
    sourceid2nslc,
)

from teledepth.sources.miniseed import EPOCH, encode
from teledepth.sources.records import Contents, Rejected, Waveform
from teledepth.sources.refusal import parse_each
from teledepth.sources.values import channel_name

_RECORD_START = re.compile(rb"[0-9 \0]{6}[DRQM][ \0]|MS\x03")


def read(data: bytes, contents: Contents) -> None:
    """Add the runs of samples. Log channels hold none, and are passed over."""
    traces = _unpack_whole(data)
    if traces is None:
        traces = MS3TraceList.from_buffer(_sound_records(data, contents), unpack_data=True)
    with traces:
        runs = [
            (None, (trace.sourceid, run.starttime, run.samprate, run.take_np_datasamples()))
            for trace in traces
            for run in trace
            if run.sampletype in ("i", "f", "d") and run.samprate > 0 and run.numsamples > 0
        ]
    for pieces in parse_each(runs, lambda run: _waveforms(*run), contents):
        contents.waveforms += pieces


def _waveforms(source: str, start_ns: int, rate_hz: float, samples: list[float]) -> list[Waveform]:
    seed_id = channel_name(*sourceid2nslc(source))
    return encode(
        seed_id, EPOCH + timedelta(microseconds=(start_ns + 500) // 1000), rate_hz, samples
    )


def _unpack_whole(data: bytes) -> MS3TraceList | None:
    """None unless every byte belongs to a sound record.

    libmseed stops at a cut-off record without a word, and only warns of a failed Steim check.
    """
    try:
        traces = MS3TraceList.from_buffer(data, unpack_data=True)
        if get_error_messages():
            return None
        n_bytes = sum(record.reclen for record in MS3Record.from_buffer(data))
    except PymseedError:
        return None
    return traces if n_bytes == len(data) else None


def _sound_records(data: bytes, contents: Contents) -> bytes:
    """The records that decode cleanly. Each stretch between them is set aside."""
    view, kept, position, sound_to = memoryview(data), [], 0, 0

    def set_aside(end: int) -> None:
        if data[sound_to:end].strip(b"\0 \r\n0123456789"):  # not padding or blank records
            what = "cut off or damaged at its end" if end == len(data) else "damaged"
            reason = f"the miniSEED is {what}: bytes {sound_to} to {end} were left out"
            contents.rejected.append(Rejected(None, reason))
        elif end == len(data) and (end - sound_to) % 64:
            contents.rejected.append(Rejected(None, f"the miniSEED is cut off at byte {end}"))

    while found := _RECORD_START.search(data, position):
        start = found.start()
        length = _sound_length(view[start:])
        position = start + (length or 1)
        if length:
            set_aside(start)
            kept.append(view[start:position])
            sound_to = position
    set_aside(len(data))
    return b"".join(kept)


def _sound_length(data: memoryview) -> int:
    """The length of the record with which the data begin, or 0 if it is damaged."""
    clear_error_messages()
    try:
        record = MS3Record.parse(data, unpack_data=True)
    except (PymseedError, ValueError):
        return 0
    return 0 if any("integrity" in message for message in get_error_messages()) else record.reclen
