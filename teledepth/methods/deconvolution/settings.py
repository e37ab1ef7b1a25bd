"""Settings of the deconvolution method."""

from pydantic import Field

from teledepth.methods.p_waves.settings import PSettings


class DeconvolutionSettings(PSettings):
    """Depth and rupture extent from P waveforms (Seno & Honda 1990)."""

    min_distance_deg: float = Field(
        30.0, ge=20, le=100, description="The nearest station; nearer, the mantle triplicates P."
    )
    max_distance_deg: float = Field(95.0, ge=20, le=100, description="The farthest station.")
    min_signal_to_noise: float = Field(
        2.0, ge=0, description="Least ratio of the largest swing in the P window to that before it."
    )
    highest_hz: float = Field(
        0.4,
        ge=0.11,
        le=0.4,
        description="The top of the band, where the records hold signal that high. At 0.11 only "
        "the long periods are fitted.",
    )
    triangle_s: float = Field(
        2.0,
        ge=1,
        le=4,
        description="Spacing of the source time function's triangles, which is half their base. "
        "It is halved for the higher frequencies.",
    )
    damping: float = Field(
        0.01,
        gt=0,
        le=1,
        description="Of the long-time deconvolution, as a share of the normal matrix's diagonal.",
    )
    max_lag_s: float = Field(5.0, ge=0, le=10, description="The largest lag of any one station.")
    water_search_km: float = Field(
        1.5,
        ge=0,
        le=4,
        description="Try water depths this far either side of the model's; with no crust model, "
        "try oceans as well as land. 0 turns both off.",
    )
