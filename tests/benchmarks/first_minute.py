"""What a new install waits for: each figure starts with an empty cache of kernels.

python -m tests.benchmarks.first_minute [OTHER_CHECKOUT ...]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.servers import BROWSER_FLAGS, CHECKOUT, Server, find_chromium


def solve_twice(checkout, folder):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder), "PYTHONPATH": str(checkout)}
    for _ in range(2):
        began = time.monotonic()
        command = [sys.executable, "-m", "solver", "solve", "sample_networks/toy.json"]
        subprocess.run(command, cwd=checkout, env=env, check=True, capture_output=True)
        yield time.monotonic() - began


def optimise_at_once(checkout, folder):
    """From the click, made as soon as the button is there, until the run has a plan on show."""
    env = {"NUMBA_CACHE_DIR": str(folder / "kernels"), "PYTHONPATH": str(checkout)}
    with sync_playwright() as playwright, Server(folder / "home", cwd=checkout, env=env) as server:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=BROWSER_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(300_000)
        page.goto(server.url)
        page.get_by_role("button", name="Optimise").click()
        began = time.monotonic()
        page.get_by_text("The board shows the best plan so far").wait_for()
        return time.monotonic() - began


if __name__ == "__main__":
    for checkout in [CHECKOUT, *(Path(path).resolve() for path in sys.argv[1:])]:
        with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
            first, second = solve_twice(checkout, Path(one))
            optimise = optimise_at_once(checkout, Path(other))
        print(
            f"{checkout}: first solve {first:.1f} s, second {second:.1f} s, "
            f"from Optimise to a first plan {optimise:.1f} s",
            flush=True,
        )
