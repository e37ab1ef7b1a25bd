"""SAC files, binary in either byte order or alphanumeric, with header version 6 or 7."""

import re
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from teledepth.sources.miniseed import encode
from teledepth.sources.options import ReadOptions
from teledepth.sources.records import ChannelEpoch, Contents
from teledepth.sources.refusal import Refusal
from teledepth.sources.responses.table import ground_motion_response
from teledepth.sources.units import ground_unit
from teledepth.sources.values import channel_name, position

# Where the SAC manual puts each value: among 70 floats, 40 integers and 192 characters.
_FLOATS = {"delta": 0, "b": 5, "stla": 31, "stlo": 32, "stel": 33, "cmpaz": 57, "cmpinc": 58}
_NVHDR, _NPTS, _IFTYPE, _IDEP, _LEVEN = 6, 9, 15, 16, 35
_KNETWK, _KSTNM, _KHOLE, _KCMPNM = 168, 0, 24, 160
_HEADER_BYTES, _FOOTER_DOUBLES = 632, 22
_UNDEFINED = -12345
_GROUND_MOTIONS = {6: "displacement", 7: "velocity", 8: "acceleration"}


class _Sac(NamedTuple):
    floats: dict[str, float]  # those that are defined
    integers: list[int]
    characters: str
    samples: NDArray[Any]


def read_binary(data: bytes, contents: Contents, options: ReadOptions) -> None:
    order = "<" if data[304] else ">"
    if len(data) < _HEADER_BYTES:
        raise Refusal("is cut off within its SAC header")
    integers = np.frombuffer(data, f"{order}i4", 40, 280).tolist()
    n_samples = min(max(integers[_NPTS], 0), (len(data) - _HEADER_BYTES) // 4)
    # Through text, a single-precision 0.025 stays 0.025.
    floats = _defined([float(str(value)) for value in np.frombuffer(data, f"{order}f4", 70)])
    footer = data[_HEADER_BYTES + 4 * n_samples :]
    if integers[_NVHDR] == 7 and len(footer) == 8 * _FOOTER_DOUBLES:
        floats["delta"], floats["b"] = np.frombuffer(footer, f"{order}f8", 2).tolist()
    samples = np.frombuffer(data, f"{order}f4", n_samples, _HEADER_BYTES)
    _add(
        _Sac(floats, integers, data[440:_HEADER_BYTES].decode("latin-1"), samples),
        contents,
        options,
    )


def read_alphanumeric(text: str, contents: Contents, options: ReadOptions) -> None:
    lines = re.sub(r"\A\s*\n", "", text).split("\n", 30)
    if len(lines) < 31:
        raise Refusal("is cut off within its SAC header")
    if len(text.rpartition("\n")[2].rstrip()) % 15 and not text[-1].isspace():  # a field's width
        raise Refusal("is cut off within a number")
    try:
        floats = _defined([float(word) for word in " ".join(lines[:14]).split()])
        integers = [int(word) for word in " ".join(lines[14:22]).split()]
        words = lines[30].split()[: max(integers[_NPTS], 0)]
        with np.errstate(over="ignore"):
            samples = np.array(words, dtype=np.float32)
    except (ValueError, IndexError) as error:
        raise Refusal(f"is damaged SAC text ({error})") from None
    if len(integers) != 40:
        raise Refusal("is damaged SAC text (its header is out of its columns)")
    characters = "".join(line.ljust(24)[:24] for line in lines[22:30])
    _add(_Sac(floats, integers, characters, samples), contents, options)


def _defined(values: list[float]) -> dict[str, float]:
    named = {name: values[index] for name, index in _FLOATS.items()}
    return {name: v for name, v in named.items() if v != _UNDEFINED and np.isfinite(v)}


def _add(sac: _Sac, contents: Contents, options: ReadOptions) -> None:
    if sac.integers[_IFTYPE] not in (1, _UNDEFINED) or sac.integers[_LEVEN] == 0:
        raise Refusal("is a SAC file, but not of an evenly sampled time series")
    if len(sac.samples) < sac.integers[_NPTS]:
        raise Refusal(f"is cut off: {len(sac.samples)} of {sac.integers[_NPTS]} samples are there")
    motion = _GROUND_MOTIONS.get(sac.integers[_IDEP])
    # Converters label raw counts with what the sensor measures; whole numbers give those away.
    if motion and options.sac_units is None and np.any(sac.samples != np.rint(sac.samples)):
        raise Refusal(
            f"holds {motion} by its header, not counts: give the unit with --sac-units "
            "(m, nm, m/s, nm/s, m/s2, nm/s2), or --sac-units counts if the header is wrong"
        )
    try:
        seed_id, rate_hz = _seed_id(sac.characters), _sample_rate_hz(sac.floats.get("delta", 0))
        contents.waveforms += encode(seed_id, _start_time(sac), rate_hz, sac.samples)
        if contents.waveforms:
            span = (contents.waveforms[0].start_time, contents.waveforms[-1].end_time)
            bare = ChannelEpoch(seed_id, *span, sample_rate_hz=rate_hz)
            if (epoch := _described(bare, sac.floats, options)) != bare:
                contents.epochs.append(epoch)
    except (ValueError, OverflowError) as error:
        raise Refusal(f"has an unusable SAC header: {error}") from None


def _seed_id(characters: str) -> str:
    codes = [characters[at : at + 8].split("\0")[0] for at in (_KNETWK, _KSTNM, _KHOLE, _KCMPNM)]
    return channel_name(*("" if str(_UNDEFINED) in code else code for code in codes))


def _start_time(sac: _Sac) -> datetime:
    year, day, hour, minute, second, millisecond = sac.integers[:6]
    if _UNDEFINED in sac.integers[:6] or "b" not in sac.floats:
        raise ValueError("the start time (NZYEAR to NZMSEC, and B) is not set")
    if not (1900 <= year <= 2200 and 1 <= day <= 366):
        raise ValueError(f"day {day} of year {year} is not a date")
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(
        days=day - 1,
        hours=hour,
        minutes=minute,
        seconds=second + millisecond / 1e3 + sac.floats["b"],
    )


def _sample_rate_hz(delta_s: float) -> float:
    """The simple fraction that was meant, where single precision cannot tell DELTA from one."""
    if delta_s <= 0:
        raise ValueError("the sample interval (DELTA) is not set")
    simple = float(Fraction(1 / delta_s).limit_denominator(100))
    return simple if abs(simple * delta_s - 1) < 5e-7 else 1 / delta_s


def _described(epoch: ChannelEpoch, floats: dict[str, float], options: ReadOptions) -> ChannelEpoch:
    # Some writers fill what they do not know with zeros.
    is_placed = "stla" in floats and "stlo" in floats and (floats["stla"] or floats["stlo"])
    if is_placed:
        latitude, longitude = position(floats["stla"], floats["stlo"])
        epoch = epoch._replace(
            latitude=latitude, longitude=longitude, elevation_m=floats.get("stel")
        )
    if "cmpinc" in floats and (floats["cmpinc"] or epoch.seed_id[-1] not in "NE12RT"):
        epoch = epoch._replace(azimuth_deg=floats.get("cmpaz"), dip_deg=_dip_deg(epoch, floats))
    if unit := ground_unit(options.sac_units or ""):
        epoch = epoch._replace(response=ground_motion_response(unit, epoch.sample_rate_hz))
    return epoch


def _dip_deg(epoch: ChannelEpoch, floats: dict[str, float]) -> float:
    """CMPINC counts from up. A vertical's -90 can only be a SEED dip copied into it."""
    if epoch.seed_id.endswith("Z") and floats["cmpinc"] == -90:
        return -90.0
    return floats["cmpinc"] - 90
