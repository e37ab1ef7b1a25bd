"""Researchers' profiles and releases."""

from datetime import datetime

from sqlalchemy.orm import Mapped

from teledepth.models.tables.base import Base, Json, about, stamped


class Profile(Base):
    """A named set of method settings, whose solutions stand beside the nightly ones."""

    __tablename__ = "profile"

    profile: Mapped[str] = about("Its name; 'default' is the nightly one.", primary_key=True)
    settings: Mapped[Json] = about("The method settings that it last ran with.")
    created_at: Mapped[datetime] = stamped("When it was first used.")
