"""One depth, interval and grade from the methods that apply."""

from teledepth.methods.combined.method import Combined, CombinedSettings

__all__ = ["Combined", "CombinedSettings"]
