"""A chain with a shared machine and a pile, and lists with a weekly service. It is March 2027."""

from datetime import datetime

from solver import Arc, Calendar, Scenario, Stockpile
from solver.formats import ImportOptions, InputFile, to_json
from solver.lists.reading.opening import read_files

YARD = Scenario(
    (
        Arc("Line", "Mine", "Port", 100),
        Arc("Stacking", "Port", "Pad", 150, shared_machine="SR1"),
        Arc("Reclaiming", "Pad", "Ship", 150, shared_machine="SR1"),
    ),
    (),
    31 * 24,
    name="Yard",
    unit="t",
    calendar=Calendar(datetime(2027, 3, 1)),
    stockpiles=(Stockpile("Pad", 9000, opening=4000, minimum=1000),),
)


def table(*lines, name="list.csv"):
    return InputFile(name, "\n".join(lines).encode())


def imported(*files, onto=YARD, **options):
    own = InputFile("yard.json", to_json(onto).encode())
    return read_files([own, *files], ImportOptions(**options))


def days(scenario, series="Service"):
    """The day of the month on which each occurrence is planned, by its number."""
    own = scenario.occurrences[series].items()
    return {number: scenario.calendar.begins(job.current_start).day for number, job in own}
