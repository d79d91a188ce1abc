"""How long the dashboard takes to redraw the year sample after an edit or a manual move.

Run it from the checkout, on a quiet machine, with Chromium and the dev requirements:

    python -m tests.benchmarks.redraw

Times are taken in the browser: from the key or click, until the new figures are on the page, the
script has ended and, on the Plan page, the Gantt chart has been drawn again.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from solver.algorithms import compile_kernels, solve
from solver.analysis import job_costs
from solver.flow import Evaluator
from solver.samples import load_sample
from tests.browser.dashboard import Dashboard
from tests.servers import BROWSER_FLAGS, Server, find_chromium

_PATIENCE_MS = 120_000

_START_WATCH = """hasChart => {
    const one = selector => document.querySelector(selector);
    const figures = () => one('[data-testid=stMain]').innerText.split('Jobs\\n')[0];
    const bar = () => one('.trace.bars .point');
    const before = figures(), oldBar = bar();
    let began;
    for (const type of ['keydown', 'pointerup'])
        addEventListener(type, event => began = event.timeStamp, true);
    window.redrawn = new Promise(resolve => {
        const check = () => began && figures() != before
            && one('[data-test-script-state=notRunning]') && !one('[data-stale=true]')
            && (!hasChart || (bar() && bar() != oldBar))
            ? requestAnimationFrame(() => resolve((performance.now() - began) / 1000))
            : setTimeout(check, 20);
        check();
    });
}"""


def timed(tab: Dashboard, action: Callable[[], object], *, has_chart: bool = False) -> float:
    tab.settle()
    tab.page.evaluate(_START_WATCH, has_chart)
    action()
    return float(tab.page.evaluate("() => window.redrawn"))


def edits(tab: Dashboard, table: str, column: int, values: list[int]) -> Iterator[float]:
    for value in values:
        tab.open("edit", tab.scenario_id).get_by_role("tab", name=table).click()
        yield timed(tab, partial(tab.edit_cell, 2, column, str(value)))


def moves(tab: Dashboard, jobs: list[str], *, zoomed: bool) -> Iterator[float]:
    for job in jobs:
        tab.open("", tab.scenario_id)
        tab.page.get_by_role("combobox", name="Job to move").click()
        tab.page.keyboard.type(job)
        tab.page.get_by_role("option").first.click()
        expect(tab.button("Pin here")).to_be_visible(timeout=_PATIENCE_MS)
        if not zoomed:
            tab.page.get_by_text("Zoom in", exact=True).click()
            tab.settle()
        tab.page.wait_for_timeout(1000)
        if tab.button("Move here").is_enabled():
            yield timed(tab, tab.button("Move here").click, has_chart=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the dashboard's redraws in a browser.")
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    browser_path = find_chromium() or sys.exit("This benchmark needs Chromium.")
    compile_kernels(print)
    year = load_sample("year")
    evaluator, plan = Evaluator(year), year.current_plan
    movable = [job for job in job_costs(evaluator, plan) if not year.job(job).pinned][: 2 * repeats]
    # A proposal is on show, as after optimising, but with those jobs still worth moving.
    proposal = solve(year, time_limit=3, threads=1).starts | {job: plan[job] for job in movable}
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "home") as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=browser_path, args=BROWSER_FLAGS)
        tab = Dashboard(browser.new_page(viewport={"width": 1366, "height": 768}), server)
        tab.page.set_default_timeout(_PATIENCE_MS)
        tab.open("", tab.store.add(year, proposal).id)
        for name, trials in (
            ("Move a job", moves(tab, movable[::2], zoomed=True)),
            ("Move, whole year", moves(tab, movable[1::2], zoomed=False)),
            (
                "Edit a capacity",
                edits(tab, "Equipment", 4, [100 * (n + 1) for n in range(repeats)]),
            ),
            ("Edit a job", edits(tab, "Jobs", 3, [n % 2 + 1 for n in range(repeats)])),
        ):
            if seconds := list(trials):
                median, worst = statistics.median(seconds), max(seconds)
                print(f"{name:16} median {median:.2f} s, worst {worst:.2f} s, of {len(seconds)}")


if __name__ == "__main__":
    main()
