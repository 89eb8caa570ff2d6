"""Tables that people type to cells, and results to CSV."""

from relief.io.tables.read import Table, quoted, read_table
from relief.io.tables.rows import Row

__all__ = ["Row", "Table", "quoted", "read_table"]
