"""Files as people save them: bytes, then cells, then a layout, dates and numbers."""

from sm_breaks.data.files.names import find_column
from sm_breaks.data.files.reader import read_data

__all__ = ["find_column", "read_data"]
