"""miniSEED 2 and 3 files, whole or damaged."""

import re
from datetime import timedelta

from numpy.typing import ArrayLike
from pymseed import (
    MS3Record,
    MS3TraceList,
    PymseedError,
    clear_error_messages,
    get_error_messages,
    sourceid2nslc,
)
from pymseed.mstracelist import MS3TraceID

from teledepth.sources.miniseed import EPOCH, encode
from teledepth.sources.records import Contents, Rejected, Waveform
from teledepth.sources.refusal import parse_each
from teledepth.sources.values import channel_name

_RECORD_START = re.compile(rb"[0-9 \0]{6}[DRQM][ \0]|MS\x03")


def read(data: bytes, contents: Contents) -> None:
    """Add the runs of samples. Log channels hold none, and are passed over."""
    traces = _unpack_whole(data)
    if traces is None:
        records, n_samples = _sound_records(data, contents)
        traces = _unpack(records)
        if n_lost := n_samples - _n_samples(traces):
            contents.rejected.append(Rejected(None, f"{n_lost} samples could not be unpacked"))
    with traces:
        runs = [
            (None, (trace, run.starttime, run.samprate, run.take_np_datasamples()))
            for trace in traces
            for run in trace
            if run.sampletype in ("i", "f", "d") and run.samprate > 0 and run.numsamples > 0
        ]
        for pieces in parse_each(runs, lambda run: _waveforms(*run), contents):
            contents.waveforms += pieces


def _waveforms(
    trace: MS3TraceID, start_ns: int, rate_hz: float, samples: ArrayLike
) -> list[Waveform]:
    seed_id = channel_name(*sourceid2nslc(trace.sourceid))
    return encode(
        seed_id, EPOCH + timedelta(microseconds=(start_ns + 500) // 1000), rate_hz, samples
    )


def _unpack(records: bytes) -> MS3TraceList:
    """An old record without blockette 1000 ends where the next begins: the last needs one too."""
    has_no_blockettes = records[39:40] == b"\0" and not records.startswith(b"MS")
    following = records[:64] if has_no_blockettes else b""
    return MS3TraceList.from_buffer(records + following, unpack_data=True)


def _unpack_whole(data: bytes) -> MS3TraceList | None:
    """None unless every byte belongs to a sound record.

    libmseed stops at a cut-off record without a word, and only warns of a failed Steim check.
    """
    try:
        traces = _unpack(data)
        if get_error_messages():
            return None
        n_samples = sum(record.samplecnt for record in MS3Record.from_buffer(data))
    except PymseedError:
        return None
    return traces if n_samples == _n_samples(traces) else None


def _n_samples(traces: MS3TraceList) -> int:
    return sum(run.samplecnt for trace in traces for run in trace)


def _sound_records(data: bytes, contents: Contents) -> tuple[bytes, int]:
    """The records that decode cleanly, and their count of samples. The rest is set aside."""
    view, kept, n_samples, position, sound_to = memoryview(data), [], 0, 0, 0

    def set_aside(end: int) -> None:
        if data[sound_to:end].strip(b"\0 \r\n0123456789"):  # not padding or blank records
            what = "cut off or damaged at its end" if end == len(data) else "damaged"
            reason = f"the miniSEED is {what}: bytes {sound_to} to {end} were left out"
            contents.rejected.append(Rejected(None, reason))
        elif end == len(data) and (end - sound_to) % 64:
            contents.rejected.append(Rejected(None, f"the miniSEED is cut off at byte {end}"))

    while found := _RECORD_START.search(data, position):
        start = found.start()
        length, n_in_record = _sound_size(view[start:])
        position = start + (length or 1)
        if length:
            set_aside(start)
            kept.append(view[start:position])
            n_samples, sound_to = n_samples + n_in_record, position
    set_aside(len(data))
    return b"".join(kept), n_samples


def _sound_size(data: memoryview) -> tuple[int, int]:
    """The bytes and samples of the record with which the data begin; none if it is damaged."""
    clear_error_messages()
    try:
        record = MS3Record.parse(data, unpack_data=True)
    except (PymseedError, ValueError):
        return 0, 0
    is_damaged = any("integrity" in message for message in get_error_messages())
    return (0, 0) if is_damaged else (record.reclen, record.samplecnt)
