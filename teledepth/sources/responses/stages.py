"""The response that a chain of StationXML stages describes (SEED manual 2.4, appendix C).

The conventions are evalresp's, against which the tests compare. evalresp itself is not called: it
keeps global state, so two downloads cannot use it at once, and it prints from C.
"""

from collections.abc import Callable

import numpy as np

from teledepth.earth.arrays import ComplexArray, FloatArray
from teledepth.methods.inputs import Response
from teledepth.sources.responses.table import frequencies_hz, poles_and_zeros, tabulate
from teledepth.sources.units import GroundUnit, ground_unit
from teledepth.sources.values import number
from teledepth.sources.xml_tree import Element, children, number_at, text_at

MAX_GAIN_MISMATCH = 1.25  # between the stages' product and the stated sensitivity

Filter = Callable[[FloatArray], ComplexArray]


def evaluate(response: Element, sample_rate_hz: float | None) -> Response:
    """Raises `ValueError`, with the reason, for a response that cannot be trusted."""
    stages = [stage for stage in children(response, "Stage") if stage.get("number") != "0"]
    unit = _input_unit(response)
    if not any(
        children(stage, kind) for stage in stages for kind in ("PolesZeros", "ResponseList")
    ):
        raise ValueError("the response has no poles and zeros, at most an overall sensitivity")
    if sorted(int(stage.get("number", 0)) for stage in stages) != list(range(1, len(stages) + 1)):
        raise ValueError("stages of the response are missing or repeated")
    outputs = [name.text for name in children(response, "Stage/*/OutputUnits/Name") if name.text]
    stated = number_at(response, "InstrumentSensitivity/Value")
    stated_hz = number_at(response, "InstrumentSensitivity/Frequency")
    output = text_at(response, "InstrumentSensitivity/OutputUnits/Name") if stated else ""
    if all(name.strip().upper() in ("V", "VOLT", "VOLTS", "") for name in [*outputs[-1:], output]):
        raise ValueError("the response does not end in counts: the digitiser's stage is missing")

    frequency_hz = frequencies_hz(sample_rate_hz)
    with np.errstate(all="ignore"):
        wanted_hz = np.append(frequency_hz, stated_hz or 0.0)
        total = np.prod([_stage(stage, wanted_hz, stated_hz) for stage in stages], axis=0)
    if stated and stated_hz is not None:
        _check_sensitivity(response, stated, float(abs(total[-1])))
    return tabulate(frequency_hz, total[:-1], unit)


def _input_unit(response: Element) -> GroundUnit:
    first = text_at(response, "Stage/*/InputUnits/Name")
    overall = text_at(response, "InstrumentSensitivity/InputUnits/Name")
    unit = ground_unit(first or overall)
    if unit is None:
        raise ValueError(
            f"the response is to {first or overall or 'no unit'}, not to ground motion"
        )
    if overall and ground_unit(overall) != unit:
        raise ValueError(f"the response's first stage takes {first}, but its sensitivity {overall}")
    return unit


def _check_sensitivity(response: Element, stated: float, computed: float) -> None:
    if not 1 / MAX_GAIN_MISMATCH <= computed / abs(stated) <= MAX_GAIN_MISMATCH:
        raise ValueError(
            f"the response's stages give a gain of {computed:.4g}, "
            f"but its stated sensitivity is {abs(stated):.4g}"
        )
    factors = children(response, "Stage/StageGain/Value")
    factors += children(response, "Stage/PolesZeros/NormalizationFactor")
    if stated < 0 and not any(value < 0 for value in _numbers(factors)):
        raise ValueError("the response's sensitivity is negative but its stages are not")


def _stage(stage: Element, frequency_hz: FloatArray, stated_hz: float | None) -> ComplexArray:
    """A stage's filter, scaled so that it has the stage's gain at the gain's frequency."""
    shape = _filter(stage)
    gain, gain_hz = number_at(stage, "StageGain/Value"), number_at(stage, "StageGain/Frequency")
    if not gain:
        raise ValueError(f"stage {stage.get('number')} of the response has no gain")
    normalised_hz = number_at(stage, "PolesZeros/NormalizationFrequency")
    if gain_hz is None or (gain_hz == stated_hz and normalised_hz in (None, gain_hz)):
        return gain * shape(frequency_hz)
    values = shape(np.append(frequency_hz, gain_hz))
    scaled: ComplexArray = gain * values[:-1] / abs(values[-1])
    return scaled


def _filter(stage: Element) -> Filter:
    if children(stage, "Polynomial"):
        raise ValueError("the response is a polynomial, not a seismometer's")
    for element in children(stage, "PolesZeros"):
        return _pole_zero_filter(element, stage)
    for element in children(stage, "ResponseList"):
        return _listed_filter(element)
    for element in children(stage, "FIR"):
        half = _numbers(children(element, "NumeratorCoefficient"))
        mirrored = {"EVEN": half[::-1], "ODD": half[-2::-1]}.get(text_at(element, "Symmetry"), [])
        return _fir_filter(np.array(half + mirrored), stage)
    for element in children(stage, "Coefficients"):
        above, below = (_numbers(children(element, part)) for part in ("Numerator", "Denominator"))
        kind = text_at(element, "CfTransferFunctionType")
        if not below and (len(above) < 2 or "ANALOG" not in kind):
            return _fir_filter(np.array(above), stage)
        variable, power = _variable(kind, stage), 1 if "ANALOG" in kind else -1
        return lambda f: np.asarray(
            np.polyval(above[::-1] or [1], variable(f) ** power)
            / np.polyval(below[::-1] or [1], variable(f) ** power)
        )
    return _fir_filter(np.array([]), stage)


def _variable(kind: str, stage: Element) -> Filter:
    """Laplace's s, in the stage's own unit, or the z of a digital filter."""
    if "RADIANS" in kind or "HERTZ" in kind:
        scale = 2j * np.pi if "RADIANS" in kind else 1j
        return lambda f: scale * f.astype(complex)
    rate_hz = _input_rate_hz(stage)
    return lambda f: np.exp(2j * np.pi * f / rate_hz)


def _pole_zero_filter(element: Element, stage: Element) -> Filter:
    poles, zeros = (
        [
            complex(*(number(text_at(root, part), kind.lower()) for part in ("Real", "Imaginary")))
            for root in children(element, kind)
        ]
        for kind in ("Pole", "Zero")
    )
    factor = number_at(element, "NormalizationFactor")
    if not poles and not zeros:
        return lambda f: np.full(len(f), factor or 1.0, complex)
    variable = _variable(text_at(element, "PzTransferFunctionType").upper(), stage)
    return lambda f: (factor or 1.0) * poles_and_zeros(variable(f), poles, zeros)


def _fir_filter(weights: FloatArray, stage: Element) -> Filter:
    """A symmetric filter's delay is taken as corrected; another's by the stated correction."""
    if len(weights) < 2:
        return lambda f: np.ones(len(f), complex)
    if abs(weights.sum() - 1) > 0.02:
        weights = weights / weights.sum()
    lag_s = np.arange(len(weights)) / _input_rate_hz(stage)
    if np.array_equal(weights, weights[::-1]):
        correction_s = lag_s[-1] / 2
    else:
        correction_s = number_at(stage, "Decimation/Correction") or 0.0
    return lambda f: np.asarray(
        np.polyval(weights[::-1], np.exp(-2j * np.pi * f * lag_s[1]))
        * np.exp(2j * np.pi * f * correction_s)
    )


def _listed_filter(element: Element) -> Filter:
    listed_hz, amplitude, phase_deg = (
        np.array(_numbers(children(element, f"ResponseListElement/{name}")))
        for name in ("Frequency", "Amplitude", "Phase")
    )
    if len(listed_hz) < 2 or np.any(np.diff(listed_hz) <= 0) or not 0 < listed_hz[0] <= 0.002:
        raise ValueError("the response is a list of values that does not reach periods of 500 s")
    return Response(listed_hz, amplitude, np.unwrap(np.radians(phase_deg))).at


def _input_rate_hz(stage: Element) -> float:
    rate_hz = number_at(stage, "Decimation/InputSampleRate")
    if not rate_hz:
        raise ValueError(f"stage {stage.get('number')} of the response has no sample rate")
    return rate_hz


def _numbers(elements: list[Element]) -> list[float]:
    return [number(element.text or "", "value in the response") for element in elements]
