"""`outageflow template`: write a workbook to fill in."""

import argparse
from pathlib import Path

from solver.exports import template_workbook
from solver.formats.files import refusal, write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="template.xlsx", metavar="FILE", help="default: template.xlsx"
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> int:
    if Path(args.output).suffix.lower() != ".xlsx":
        raise refusal(args.output, "the template is a workbook, so its name must end in .xlsx")
    if Path(args.output).exists() and not args.force:
        raise refusal(args.output, "the file exists, and may be filled in: --force replaces it")
    write_atomically(args.output, template_workbook())
    print(f"Wrote {args.output}. Fill it in, then run: outageflow solve {args.output}")
    return 0
