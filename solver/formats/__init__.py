"""Reading and writing scenarios and plans: JSON, workbooks, CSV and the benchmark's files."""

from solver.formats.companions import Companions, read_companions
from solver.formats.fault_groups import FaultGroup, group_faults
from solver.formats.files import InputFile, load_file, write_atomically
from solver.formats.findings import Note, Question, ReadingError, RowFate, count_rows
from solver.formats.options import ImportOptions
from solver.formats.plans import read_plan
from solver.formats.reading import Imported, Opened, open_files, read, read_benchmark, read_files
from solver.formats.scenario_json import from_json, to_json
from solver.formats.scenario_tables import from_tables, to_sheets, to_tables
from solver.formats.sheets.delimited import csv_bytes
from solver.formats.sheets.workbook_writer import workbook_bytes
from solver.formats.tables.vocabulary import COLUMNS
from solver.formats.writing import write

__all__ = [
    "COLUMNS",
    "Companions",
    "FaultGroup",
    "ImportOptions",
    "Imported",
    "InputFile",
    "Note",
    "Opened",
    "Question",
    "ReadingError",
    "RowFate",
    "count_rows",
    "csv_bytes",
    "from_json",
    "from_tables",
    "group_faults",
    "load_file",
    "open_files",
    "read",
    "read_benchmark",
    "read_companions",
    "read_files",
    "read_plan",
    "to_json",
    "to_sheets",
    "to_tables",
    "workbook_bytes",
    "write",
    "write_atomically",
]
