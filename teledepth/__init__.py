"""Earthquake depths measured again from teleseismic waveforms."""
