"""Depth, source time function and rupture extent from P waveforms (Seno & Honda 1990)."""

from teledepth.methods.deconvolution.method import Deconvolution
from teledepth.methods.deconvolution.settings import DeconvolutionSettings

__all__ = ["Deconvolution", "DeconvolutionSettings"]
