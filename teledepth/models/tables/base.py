"""What every table shares. A class's docstring and a column's `about` become their SQL comments."""

from datetime import datetime
from inspect import cleandoc
from typing import Any, ClassVar

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    DateTime,
    Double,
    ForeignKey,
    Identity,
    MetaData,
    Text,
    func,
)
from sqlalchemy.orm import DeclarativeBase, MappedColumn, mapped_column

Json = dict[str, Any]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
            "ck": "%(table_name)s_%(constraint_name)s_check",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        int: BigInteger,
        float: Double,
        datetime: DateTime(timezone=True),
        list[str]: ARRAY(Text),
        list[float]: ARRAY(Double),
        # Not jsonb, which would hand 1e+20 back as an integer.
        Json: JSON,
    }

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls.metadata.tables[cls.__tablename__].comment = " ".join(
            cleandoc(cls.__doc__ or "").split()
        )


def about(comment: str, *args: Any, **kwargs: Any) -> MappedColumn[Any]:
    """A column with its unit and meaning."""
    return mapped_column(*args, comment=comment, **kwargs)


def key(comment: str) -> MappedColumn[Any]:
    """A primary key that the database numbers."""
    return about(comment, Identity(), primary_key=True)


def link(target: str, comment: str, **kwargs: Any) -> MappedColumn[Any]:
    """A foreign key to `table.column`."""
    return about(comment, ForeignKey(target), **kwargs)


def stamped(comment: str) -> MappedColumn[Any]:
    """The time at which the row's transaction began."""
    return about(comment, server_default=func.now())
