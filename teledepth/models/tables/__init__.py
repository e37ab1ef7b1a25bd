"""The tables. Their queries are in the modules beside this package."""

from teledepth.models.tables import catalog, operations, recordings, requests, research, solutions
from teledepth.models.tables.base import Base

__all__ = ["Base", "catalog", "operations", "recordings", "requests", "research", "solutions"]
