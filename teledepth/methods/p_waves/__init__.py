"""What spectral slope and deconvolution share: records, Green's functions, a first fit."""
