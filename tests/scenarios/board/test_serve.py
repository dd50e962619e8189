"""The command, as a process of its own."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.plants import COMMAND, document, rows, saved
from tests.scenarios.board.tabs import Tab, until


@pytest.fixture
def started(cli):
    processes = []

    def start(*words, **environment):
        process = subprocess.Popen(
            [*COMMAND, "serve", *words],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | environment,
        )
        processes.append(process)
        return process, process.stdout.readline().strip()

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
def test_it_prints_its_address_survives_a_kill_and_ends_on_ctrl_c(started):
    given = saved("plant.json", document()), saved("plan.json", rows("a M1", "a M1"))
    contents = [Path(name).read_bytes() for name in given]
    Path("browser").write_text('#!/bin/sh\necho "$1" > opened.part && mv opened.part opened\n')
    Path("browser").chmod(0o700)
    browser = {"BROWSER": str(Path("browser").resolve())}
    process, address = started(*given, "--no-browser", **browser)
    assert urlsplit(address).hostname == "127.0.0.1"
    tab = Tab(address)
    assert tab.data["status"]["warming"]
    tab.act("Move", row=1, mixer="M2")
    process.kill()
    process.communicate(timeout=60)  # the pipes close only when its worker has ended too
    assert not Path("opened").exists()

    process, again = started(*given, "--port", str(tab.port), **browser)
    assert (urlsplit(again).port, again == address) == (tab.port, False)
    tab = Tab(again)
    assert tab.starts == [0, 0]
    until(Path("opened").exists)
    opened = urlsplit(Path("opened").read_text().strip())
    assert tab.send("GET", f"/?{opened.query}").getheader("location") == f"/?{tab.query}"
    tab.act("Follow", now="5", reports=[], source=tab.upload("none.csv", "batch\n", "actuals"))
    process.send_signal(signal.SIGINT)
    assert len(process.communicate(timeout=60)[1].splitlines()) == 1  # where the work is saved
    assert process.returncode == 0
    assert [Path(name).read_bytes() for name in given] == contents
    assert {path.name for path in Path().iterdir()} == {*given, "plant-board", "browser", "opened"}


def test_bad_input_is_refused_before_anything_is_written(cli):
    outcome = cli("serve", saved("plant.json", document()), saved("plan.json", rows("a M9")))
    assert (outcome.status, outcome.out) == (2, "")
    assert "plan.json, row 1, mixer: 'M9'" in outcome.err
    assert not Path("plant-board").exists()


def test_a_port_in_use_is_bad_input(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("serve", "paint", "--no-browser", "--port", taken.getsockname()[1])
    assert outcome.status == 2
    assert "cannot be used" in outcome.err
