"""On a real Dask scheduler with two worker processes, all on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from distributed import Client, LocalCluster

from scenarios.cli.terminal import ProgressLine
from tests.plants import document, rows, saved


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(
        n_workers=2,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **settings,
    ) as local:
        yield local


def test_whatif_gives_the_local_result_though_a_worker_is_killed(cli, cluster, monkeypatch):
    sweep = {
        "name": "Header",
        "set": {"pipes": [{"name": "Header B", "rate": list(range(30, 90, 10))}]},
    }
    words = [
        "whatif",
        "paint-plant",
        saved("v.json", {"variants": [sweep]}),
        "--generations",
        20,
        "--json",
    ]
    local = cli(*words).json
    with Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker(_, message):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy and not killed and "Header" in message:
                killed.append(pids[busy[0]])
                os.kill(killed[0], signal.SIGKILL)

        monkeypatch.setattr(ProgressLine, "count", kill_a_busy_worker)
        remote = cli(*words, "--cluster", cluster.scheduler_address).json
        client.wait_for_workers(2, timeout=60)
    assert killed
    assert remote == local


def test_risk_gives_the_local_result(cli, cluster):
    files = saved("plant.json", document()), saved("plan.json", rows("a M1", "a M2"))
    words = ["risk", *files, "--mixing", "0.2", "--runs", 3500, "--json"]
    assert cli(*words, "--cluster", cluster.scheduler_address).json == cli(*words).json


def test_an_unreachable_cluster_is_a_clear_error(cli):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        outcome = cli("whatif", "paint", "--cluster", address)
    assert outcome.status == 2
    assert f"--cluster {address}: no Dask scheduler answers" in outcome.err


STUDY = """
import sys
from scenarios.cli.main import main
from scenarios.studies import cluster
cluster._SECONDS_WITHOUT_WORKERS = 2
sys.exit(main(["whatif", "day", "--time-limit", "600", "--cluster", sys.argv[1]]))
"""


@pytest.mark.parametrize(
    ("victim", "message"), [(0, "the scheduler was lost"), (1, "all its workers were lost")]
)
def test_a_lost_cluster_ends_the_study_with_a_message(victim, message, tmp_path):
    def start(*words, **settings):
        process = stack.enter_context(subprocess.Popen([sys.executable, *words], **settings))
        stack.callback(process.kill)
        return process

    file, local = tmp_path / "scheduler.json", ("--host", "127.0.0.1", "--no-dashboard")
    shared = (*local, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file)
    with ExitStack() as stack:
        parts = [
            start("-m", "distributed.cli.dask_scheduler", "--port", "0", *shared),
            start("-m", "distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1", *shared),
        ]
        with Client(scheduler_file=str(file), set_as_default=False, timeout=60) as client:
            client.wait_for_workers(1, timeout=60)
            study = start("-c", STUDY, client.scheduler.address, stderr=subprocess.PIPE, text=True)
            while not any(client.processing().values()) and study.poll() is None:
                time.sleep(0.1)
        parts[victim].kill()
        said = study.communicate(timeout=120)[1]
    assert (study.returncode, message in said, "Traceback" in said) == (2, True, False), said
