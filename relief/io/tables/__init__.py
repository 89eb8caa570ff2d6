"""Tables that people type to cells, and results to CSV."""

from relief.io.tables.read import MissingColumnError, quoted, read_table
from relief.io.tables.rows import Row
from relief.io.tables.table import Table

__all__ = ["MissingColumnError", "Row", "Table", "quoted", "read_table"]
