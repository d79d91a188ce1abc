"""How quickly the planning board and the Edit page answer, on the year with stockpiles.

Run it from the checkout, on a quiet machine, with Chromium and the dev requirements:

    python -m tests.benchmarks.redraw

Times and frames are taken in the browser, from the time stamp of the user's event.
"""

import argparse
import re
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from playwright.sync_api import sync_playwright

from solver import read
from solver.algorithms import compile_kernels, solve
from solver.flow import Evaluator
from solver.samples import load_sample
from tests.browser.dashboard import Dashboard
from tests.plans import job_costs
from tests.servers import BROWSER_FLAGS, Server, find_chromium

_PATIENCE_MS = 120_000

_WATCH = """([event, awaited]) => {
    const one = selector => document.querySelector(selector);
    const all = selector => [...document.querySelectorAll(selector)];
    const board = all('.stBidiComponent, .stBidiComponent *')
        .map(host => host.shadowRoot?.querySelector('.board')).find(Boolean);
    const figures = () => all(board ? '[data-testid=stMetric]' : '[data-testid=stMain] p')
        .map(part => part.textContent).join();
    const before = figures();
    const tests = {
        shading: () => /(Best|Better) start:|At its best|None looks better/
            .test(board.querySelector('.footer').textContent),
        figures: () => figures() != before,
        plots: () => figures() != before && board.ariaBusy === 'false',
        page: () => figures() != before
            && one('[data-test-script-state=notRunning]') && !one('[data-stale=true]'),
    };
    let began;
    addEventListener(event, ({ timeStamp }) => began = timeStamp, true);
    window.watched = Promise.all(awaited.map(name => new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error(`no ${name} came`)), 20_000);
        const check = () => began && tests[name]()
            ? requestAnimationFrame(() => resolve((performance.now() - began) / 1000))
            : setTimeout(check, 10);
        check();
    })));
}"""

_SCROLL_TO = """async (rows, job) => {
    for (let top = 0; top < rows.scrollHeight; top += 200) {
        rows.scrollTop = top;
        for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
        const bar = rows.querySelector(`.bar[aria-label^="${job} "]`);
        if (bar) return rows.scrollTop = bar.offsetTop - 100;
    }
}"""

_EMPTY_SPOT = """rows => {
    const box = rows.getBoundingClientRect(), x = box.left + box.width / 2;
    for (let y = box.top + 5; ; y += 3)
        if (!rows.getRootNode().elementFromPoint(x, y).closest('.bar, .handle, button'))
            return [x, y];
}"""

# The pointer moves in every frame, which a driver outside the browser is too slow to make it do.
_SWEEP = """async (board, [x, y, reach]) => {
    const frames = 60, began = await new Promise(requestAnimationFrame);
    const pictures = new Set(), bars = board.querySelector('.bar').parentElement;
    let now;
    for (let frame = 1; frame <= frames; frame++) {
        const clientX = x + reach * Math.sin(2 * Math.PI * frame / frames);
        const move = { clientX, clientY: y, pointerId: 1, isPrimary: true, buttons: 1 };
        board.dispatchEvent(new PointerEvent('pointermove', { ...move, composed: true }));
        now = await new Promise(requestAnimationFrame);
        pictures.add(bars.style.transform + bars.querySelector('[aria-pressed=true]')?.style.left);
    }
    if (pictures.size < 3) throw new Error('the board did not follow the pointer');
    return 1000 * frames / (now - began);
}"""


def timed(tab: Dashboard, action: Callable[[], object], event: str, *awaited: str) -> list[float]:
    """The seconds from the action's last such event until each awaited thing is on the page."""
    tab.settle()
    tab.page.evaluate(_WATCH, [event, awaited])
    action()
    return tab.page.evaluate("() => window.watched")


def frame_rate(tab: Dashboard, x: float, y: float, reach: float) -> float:
    """While the pointer, with its button down, goes there and back."""
    tab.page.mouse.move(x + 10, y)
    return float(tab.page.locator(".board").evaluate(_SWEEP, [x, y, reach]))


def board(tab: Dashboard, job: str, *, zoomed: bool) -> Iterator[tuple[str, float]]:
    page, view = tab.open("", tab.scenario_id), "zoomed in" if zoomed else "whole year"
    search = page.get_by_label("Find a job")
    search.fill(job)  # without Enter, which would fetch the shading
    tab.bar(job).wait_for()
    if zoomed:
        tab.bar(job).dblclick()
    search.fill("")
    page.mouse.move(0, 0)  # a pointer that rests on a bar fetches its shading early
    rows = page.locator(".board .rows")
    rows.evaluate(_SCROLL_TO, job)
    if not zoomed:
        (seconds,) = timed(tab, partial(tab.hold, tab.bar(job)), "pointerdown", "shading")
        yield "Shading, from taking hold (s)", seconds
    else:
        tab.hold(tab.bar(job))
    box = tab.bar(job).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    yield f"Dragging, {view} (frames/s)", frame_rate(tab, x, y, 150 if zoomed else 15)
    for shift in (-150, 150) if zoomed else (-12, 12):
        page.mouse.move(x + shift, y, steps=3)
        page.wait_for_timeout(200)
        if re.match(r"(\w+ )?[-+\N{MINUS SIGN}]", page.locator(".board .tip").inner_text()):
            figures, plots = timed(tab, page.mouse.up, "pointerup", "figures", "plots")
            yield "Saved figures, from the drop (s)", figures
            yield "Flow, stock and costs, likewise (s)", plots
            break
    page.keyboard.press("Escape")
    page.mouse.up()
    if not zoomed:
        tab.button("Zoom in").first.click()  # to half a year, as a whole one cannot be panned
    x, y = rows.evaluate(_EMPTY_SPOT)
    page.mouse.move(x, y)
    page.mouse.down()
    yield f"Panning, {view if zoomed else 'half a year'} (frames/s)", frame_rate(tab, x, y, 300)
    page.mouse.up()


def edits(tab: Dashboard, table: str, column: int, values: list[int]) -> Iterator[float]:
    for value in values:
        tab.open("edit", tab.scenario_id).get_by_role("tab", name=table, exact=True).click()
        edit = partial(tab.edit_cell, 2, column, str(value))
        yield timed(tab, edit, "keydown", "page")[0]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the dashboard's redraws in a browser.")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("files", nargs="*", help="another scenario, to time only the board on")
    args = parser.parse_args()
    repeats = args.repeats
    browser_path = find_chromium() or sys.exit("This benchmark needs Chromium.")
    compile_kernels(print)
    year = read(*args.files) if args.files else load_sample("stockyard_year")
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
        figures = defaultdict(list)
        for number, job in enumerate(movable):
            for name, figure in board(tab, job, zoomed=number % 2 == 1):
                figures[name].append(figure)
        if not args.files:
            capacities = [100 * (n + 1) for n in range(repeats)]
            figures["Edit a capacity (s)"] += edits(tab, "Equipment", 4, capacities)
            figures["Edit a job (s)"] += edits(tab, "Jobs", 3, [n % 2 + 1 for n in range(repeats)])
    for name, values in figures.items():
        spread = f"{min(values):.2f} to {max(values):.2f}, of {len(values)}"
        print(f"{name:36} median {statistics.median(values):.2f}, {spread}")


if __name__ == "__main__":
    main()
