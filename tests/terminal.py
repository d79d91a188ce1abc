"""Four weeks of a small terminal with a stacker-reclaimer, a weekly service and a campaign."""

from datetime import datetime, timedelta

from solver.model import Arc, Calendar, Job, Scenario, Stockpile, StockReading

DAY = 4  # periods


def terminal(reading: int | None = None, **settings: object) -> Scenario:
    arcs = [
        Arc("Rail", "Mine", "Dump", 600, stage="Rail"),
        Arc("Stack", "Dump", "Pad", 1200, stage="Stacking", shared_machine="SR"),
        Arc("Reclaim", "Pad", "Berth", 1500, stage="Reclaiming", shared_machine="SR"),
        Arc("Loader", "Berth", "Ship", 900, stage="Loading"),
    ]
    weekly = {"every": 7 * DAY, "min_gap": 6 * DAY, "max_gap": 8 * DAY}
    daily = {"every": DAY, "until": 12 * DAY + 1, "min_gap": DAY, "max_gap": DAY}
    jobs = [
        Job("Service", ("SR",), 2, 1, 4 * DAY + 1, planned_start=2 * DAY + 1, **weekly),
        Job("Window", ("Rail",), 1, 5 * DAY, 20 * DAY, planned_start=8 * DAY + 1, **daily),
        Job("Belt", ("Loader",), 4 * DAY, 14 * DAY, 22 * DAY, planned_start=18 * DAY),
        Job("Boom", ("Reclaim",), DAY, 12 * DAY, 26 * DAY, planned_start=25 * DAY),
    ]
    return Scenario(
        arcs,
        jobs,
        28 * DAY,
        unit="t",
        calendar=Calendar(datetime(2027, 3, 1), timedelta(hours=6)),
        stockpiles=[Stockpile("Pad", 2000)],
        stock_readings=[StockReading("Pad", reading, 400)] if reading else [],
        **settings,
    )
