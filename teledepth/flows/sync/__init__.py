"""The steps that bring the database up to date from the data services."""
