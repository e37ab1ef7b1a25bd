"""Cutting a window from a record, and refusing one that cannot be used."""

import numpy as np

from teledepth.earth.arrays import FloatArray, IntArray
from teledepth.methods.inputs import Record, Segment

# A real signal touches its extreme once or twice. This many samples at the rail is clipping.
_CLIPPED_SAMPLES = 4
_RAIL_FRACTION = 1e-4
# Below this swing, equal samples come from the size of one count, and not from a rail.
_COARSE_COUNTS = 2000
_STUCK_FRACTION = 0.3


class Refused(Exception):
    """A record cannot be used. The message is the stored reason."""


def cut(record: Record, start_s: float, end_s: float, margin_s: float = 0.0) -> Segment:
    """The float counts from `start_s` to `end_s`, and up to `margin_s` more on each side.

    Raises `Refused` if the window itself is incomplete, dead or clipped.
    """
    rate_hz = record.channel.sample_rate_hz
    slack_s = 1 / rate_hz
    spans = [(s.start_s, s.start_s + (len(s.counts) - 1) / rate_hz) for s in record.segments]
    for segment, (first_s, last_s) in zip(record.segments, spans, strict=True):
        if first_s <= start_s + slack_s and last_s >= end_s - slack_s:
            _check(_between(segment, rate_hz, start_s, end_s))
            wide = _between(segment, rate_hz, start_s - margin_s, end_s + margin_s)
            return (
                wide if np.isfinite(wide.counts).all() else _between(wide, rate_hz, start_s, end_s)
            )
    if spans and spans[0][0] <= start_s + slack_s and spans[-1][1] >= end_s - slack_s:
        raise Refused("gap in the window")
    raise Refused("the record does not cover the window")


def _between(segment: Segment, rate_hz: float, start_s: float, end_s: float) -> Segment:
    first = max(int(np.floor((start_s - segment.start_s) * rate_hz)), 0)
    last = int(np.ceil((end_s - segment.start_s) * rate_hz))
    return Segment(
        segment.start_s + first / rate_hz, segment.counts[first : last + 1].astype(float)
    )


def _check(window: Segment) -> None:
    counts = np.asarray(window.counts, dtype=float)
    if not np.isfinite(counts).all():
        raise Refused("gap in the window (samples that are not numbers)")
    low, high = counts.min(), counts.max()
    if low == high:
        raise Refused("dead channel")
    if high - low < _COARSE_COUNTS and np.array_equal(counts, np.round(counts)):
        return
    changes = np.flatnonzero(np.diff(counts))
    if np.diff(changes, prepend=-1, append=len(counts) - 1).max() > _STUCK_FRACTION * len(counts):
        raise Refused("dead channel for part of the window")
    near = _RAIL_FRACTION * (high - low)
    for at_rail in (counts >= high - near, counts <= low + near):
        rail = np.flatnonzero(at_rail)
        if len(rail) >= _CLIPPED_SAMPLES and _has_shoulders(counts, rail, near):
            raise Refused("clipped")


def _has_shoulders(counts: FloatArray, rail: IntArray, near: float) -> bool:
    """Whether the signal meets its extreme abruptly, as no finely sampled smooth crest does."""
    beside = np.clip(np.concatenate([rail - 1, rail + 1]), 0, len(counts) - 1)
    return bool(np.abs(counts[beside] - counts[rail[0]]).max() > 5 * near)
