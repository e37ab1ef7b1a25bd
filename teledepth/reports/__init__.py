"""Queries turned into figures and pages."""
