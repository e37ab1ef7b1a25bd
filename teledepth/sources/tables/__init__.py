"""Readers of tables with named columns, as people and spreadsheets save them."""
