"""Timings beside their baselines. Run `python -m benchmarks DATA_FOLDER [PART...]`."""
