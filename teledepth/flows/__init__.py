"""Prefect flows, and the plain functions that are their steps."""
