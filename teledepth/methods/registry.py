"""The list of methods, in the order in which they are solved."""

from typing import Any

from teledepth.methods.interface import Method

METHODS: dict[str, type[Method[Any]]] = {}
for _module, _name in (("surface_wave", "SurfaceWave"), ("spectral_slope", "SpectralSlope"), ("deconvolution", "Deconvolution"), ("combined", "Combined")):
    try:
        _class = getattr(__import__(f"teledepth.methods.{_module}", fromlist=[_name]), _name)
        METHODS[_class.name] = _class
    except (ImportError, AttributeError):
        pass
