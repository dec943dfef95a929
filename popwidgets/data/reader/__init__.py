"""Reads the tables that people really have.

A file passes through `files` (sheets of cells), `layout` (a table with named columns) and `series`
(a Census) or `frames` (a DataFrame). Where a stage finds several readings, `settling` tries each.
"""

from .frames import read_table
from .series import read_census

__all__ = ["read_census", "read_table"]
