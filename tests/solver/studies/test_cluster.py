import json
import os
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from solver import InputError
from solver.cli import main
from solver.runs import cluster
from solver.runs.pool import Worker
from solver.runs.protocol import Outcome
from solver.samples.catalogue import sample_folder
from solver.studies import Instance, StudySettings, run_study
from solver.version import __version__
from tests.oracles import best_total, random_scenario
from tests.servers import UNDER_WINE, wait_for
from tests.solver.studies.small import small_instances

pytestmark = pytest.mark.skipif(
    UNDER_WINE and sys.version_info < (3, 13),
    reason="Dask waits for ever for the coarse clock of Windows, and Wine's is fine-grained",
)

SETTINGS = StudySettings(time_limit=600, backend="scip")
DONE, CRASH = Outcome("done"), Outcome("crashed", error="its process crashed")


@contextmanager
def dask(folder, *arguments):
    """A `dask` command on loopback, in a folder of its own."""
    folder.mkdir()
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    # By default Dask tries for 30 s to fetch a result from a worker that has died.
    env = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s"}
    with subprocess.Popen(command, cwd=folder, env=env, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_worker_killed_midway_loses_and_doubles_nothing(tmp_path, capsys):
    distributed = pytest.importorskip("distributed", reason="needs the optional extra 'dask'")
    card = tmp_path / "scheduler" / "card.json"
    with dask(card.parent, "scheduler", "--port", "0", "--scheduler-file", card) as scheduler:
        wait_for(lambda: card.exists() and card.read_text().endswith("}"), "the scheduler")
        address = json.loads(card.read_text())["address"]
        worker = "worker", address, "--nthreads", "1", "--no-nanny", "--name"
        with (
            dask(tmp_path / "a", *worker, "a") as doomed,
            dask(tmp_path / "b", *worker, "b"),
            distributed.Client(address, set_as_default=False) as watcher,
        ):
            watcher.wait_for_workers(2, timeout=120)
            workers = watcher.scheduler_info()["workers"]
            victim = next(where for where, about in workers.items() if about["name"] == "a")
            held = []

            def kill_one(done, planned, run):
                if done == 1:
                    held.extend(
                        wait_for(lambda: watcher.processing()[victim], "work for the victim")
                    )
                    doomed.kill()

            # The instances exist only in this process: there is no file for a worker to read.
            path = tmp_path / "s.jsonl"
            options = {"scheduler": address, "on_progress": kill_one}
            study = run_study(small_instances(4), ["pre-bbc"], path, SETTINGS, **options)
            assert held
            assert len(watcher.nthreads()) == 1
            assert len(path.read_bytes().splitlines()) == 1 + 4
            assert {run.instance: run.total_flow for run in study.runs} == pytest.approx(
                {f"small{seed}": float(best_total(random_scenario(seed))) for seed in range(4)}
            )

            sweep = ["sweep", str(sample_folder() / "toy.json"), "--window", "--values", "0"]
            assert main([*sweep, "--scheduler", address, "--json"]) == 0
            assert json.loads(capsys.readouterr().out)["values"][0]["total_flow"] == 50

            watcher.close()
            dying = Instance("last", lambda: scheduler.kill() or random_scenario(0))
            with pytest.raises(InputError, match="was lost"):
                run_study([dying], ["cbd"], path, SETTINGS, scheduler=address)


def test_a_scheduler_that_does_not_answer(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed", reason="needs the optional extra 'dask'")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    clients, start = [], distributed.Client.start

    def start_and_keep(client, **options):
        clients.append(client)
        return start(client, **options)

    monkeypatch.setattr(distributed.Client, "start", start_and_keep)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"127.0.0.1:{deaf.getsockname()[1]}", "nonsense://"):
            with pytest.raises(InputError, match="no Dask scheduler answers"):
                run_study(
                    small_instances(1), ["cbd"], tmp_path / "s.jsonl", SETTINGS, scheduler=address
                )
    # One left open is closed by the garbage collector, which can lock out the next to start.
    assert [client.status for client in clients] == ["closed", "closed"]


def test_without_dask_the_message_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"outageflow\[dask\]"):
        run_study(small_instances(1), ["cbd"], tmp_path / "s.jsonl", SETTINGS, scheduler="unused")


@pytest.fixture
def two_workers(monkeypatch):
    """A cluster inside this process, whose workers solve with the function given to it."""
    distributed = pytest.importorskip("distributed", reason="needs the optional extra 'dask'")
    options = {"processes": False, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, protocol="tcp", **options
    ) as local:

        def solve_with(solve, count, stop=None):
            def on_worker(_, request, cancelled):
                return solve(distributed.get_worker().name, request["number"])

            monkeypatch.setattr(Worker, "perform", on_worker)
            requests = ((number, {"number": number}) for number in range(count))
            address, stop = local.scheduler_address, stop or threading.Event()
            return dict(cluster.solve_on_cluster(requests, address, stop))

        yield solve_with


def test_a_worker_whose_children_crash_fails_no_run_and_gets_no_more(two_workers):
    crashed = []

    def solve(worker, number):
        if worker == 0:
            crashed.append(number)
            return CRASH
        return DONE

    assert two_workers(solve, 16) == dict.fromkeys(range(16), DONE)
    assert 1 <= len(crashed) <= 8


def test_a_run_that_crashes_everywhere_fails_alone(two_workers):
    outcomes = two_workers(lambda _, n: CRASH if n == 1 else DONE, 5)
    assert outcomes == dict.fromkeys(range(5), DONE) | {1: CRASH}


def test_a_worker_with_another_version_is_named(two_workers, monkeypatch):
    from distributed import Client

    def submit(client, function, *arguments, plain=Client.submit, **options):
        as_if_newer = ("9.9" if argument == __version__ else argument for argument in arguments)
        return plain(client, function, *as_if_newer, **options)

    monkeypatch.setattr(Client, "submit", submit)
    with pytest.raises(InputError, match=f"worker tcp.* has version {__version__}, not 9.9"):
        two_workers(lambda *_: DONE, 1)


def test_a_frozen_scheduler_blocks_neither_stop_nor_the_end(two_workers, monkeypatch):
    from distributed import Client

    stop, thaw = threading.Event(), threading.Event()

    def frozen(_):
        stop.set()
        assert thaw.wait(20), "the caller waited for an answer"

    monkeypatch.setattr(Client, "nthreads", frozen)
    assert two_workers(None, 1, stop) == {}
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 0)
    with pytest.raises(InputError, match="has stopped answering"):
        two_workers(None, 1)
    thaw.set()
