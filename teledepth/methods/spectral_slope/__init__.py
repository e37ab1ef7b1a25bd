"""Depth from the slopes of P-wave spectra (Warren & Shearer 2005)."""

from teledepth.methods.spectral_slope.method import SpectralSlope
from teledepth.methods.spectral_slope.settings import SpectralSlopeSettings

__all__ = ["SpectralSlope", "SpectralSlopeSettings"]
