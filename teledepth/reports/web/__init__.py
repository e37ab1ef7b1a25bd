"""The parts of the static site. `teledepth.reports.site` puts them together."""
