"""Long-period Rayleigh and Love waves: radial models, normal modes, and paths in a 3-D Earth."""

from typing import Literal

Wave = Literal["rayleigh", "love"]
WAVES: tuple[Wave, Wave] = ("rayleigh", "love")
