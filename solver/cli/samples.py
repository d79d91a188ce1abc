"""`outageflow samples`: copy the sample files out of the installed package."""

import argparse
import shutil
from pathlib import Path

from solver.formats.files import refusal
from solver.samples.catalogue import sample_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("sample_networks"),
        metavar="FOLDER",
        help="a new folder (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    try:
        shutil.copytree(sample_folder(), args.output, copy_function=shutil.copyfile)
    except OSError as error:
        cause = f"the folder cannot be made: {error.strerror or error}"
        raise refusal(str(args.output), cause) from None
    print(f"Wrote the samples to {args.output}.")
    return 0
