"""Readers of the formats in which agencies publish earthquakes."""
