"""Excel's .xlsx files, whose cells are read as they are shown and written as text."""

import datetime
import io
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, PipelineError

SUFFIXES = (".xlsx", ".xlsm")
MAX_UNPACKED, MAX_ROWS, MAX_COLUMNS = 200_000_000, 1_048_576, 1000
_LONGEST_CELL = 32_767


def is_workbook(path: str | Path) -> bool:
    return Path(path).suffix.lower() in SUFFIXES or (
        Path(path).is_file() and zipfile.is_zipfile(path)
    )


def read_sheets(path: str | Path) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet. A formula gives its last saved value."""
    openpyxl = _openpyxl()
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"unpacks to over {MAX_UNPACKED:,} bytes: save it as CSV", path)
        book = openpyxl.load_workbook(io.BytesIO(Path(path).read_bytes()), True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        return {
            sheet.title: [
                list(map(_shown, row[:MAX_COLUMNS])) for row in sheet.iter_rows(values_only=True)
            ]
            for sheet in sheets
        }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"cannot be read as an .xlsx workbook ({error})", path) from None


def write_workbook(rows: Iterable[Sequence[Any]]) -> bytes:
    """A string stays text, whatever it looks like."""
    openpyxl = _openpyxl()
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            is_text = isinstance(value, str)
            if line > MAX_ROWS or (is_text and len(value) > _LONGEST_CELL):
                raise InputError(f"row {line:,} does not fit in a workbook: write CSV")
            try:
                cell = book.active.cell(line, column, None if value == "" else value)
            except openpyxl.utils.exceptions.IllegalCharacterError:
                raise InputError(f"row {line:,} has a control character: write CSV") from None
            if is_text and value:
                cell.data_type, cell.number_format = "s", "@"
    book.save(file)
    return file.getvalue()


def _shown(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)


def _openpyxl() -> Any:
    try:
        import openpyxl
    except ImportError:
        raise PipelineError('.xlsx files need the extra: pip install ".[xlsx]"') from None
    return openpyxl
