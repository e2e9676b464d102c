"""Readers for people's own files: each gives the right table, a warning, or a refusal."""

from ._age_table import read_age_table
from ._columns import read_columns
from ._messages import ReadError, ReadWarning

__all__ = ["ReadError", "ReadWarning", "read_age_table", "read_columns"]
