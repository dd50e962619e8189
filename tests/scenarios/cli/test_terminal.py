import errno
import io
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

from scenarios.cli import validate
from tests.plants import COMMAND, document, rows, saved, tanks

MARKUP = "[red]:smile:[/blue]"


@pytest.fixture
def files(cli):
    """One batch, which falls short."""
    return saved("plant.json", document()), saved("plan.json", rows(("a M1", {"batch": MARKUP})))


def test_the_verdict_is_coloured_on_a_terminal_only(files):
    terminal, its_end = pty.openpty()
    command = [*COMMAND, "validate", *files]
    settings = os.environ | {"TERM": "xterm", "FORCE_COLOR": "1", "COLUMNS": "70", "NO_COLOR": ""}
    shown = b""
    with subprocess.Popen(command, stdout=its_end, env=settings), suppress(OSError):
        os.close(its_end)
        while more := os.read(terminal, 9999):
            shown += more
    os.close(terminal)
    assert b"\x1b[1;31mThis schedule cannot be released" in shown
    piped = subprocess.run(command, capture_output=True, text=True, env=settings).stdout
    assert "\x1b" not in piped
    assert "1 batch, 0 min of cleaning" in piped
    assert f"set by {MARKUP}" in piped
    assert max(map(len, piped.splitlines())) > 70


def test_a_crash_is_no_verdict(cli, files, monkeypatch):
    for crash in (ZeroDivisionError, BrokenPipeError):

        def fail(*_, crash=crash):
            raise crash

        monkeypatch.setattr(validate, "replay", fail)
        outcome = cli("validate", *files)
        assert (outcome.status, outcome.out) == (3, "")
        assert f"INTERNAL FAULT: {crash.__name__}" in outcome.err


@pytest.mark.parametrize(
    ("code", "status"), [(errno.EINVAL, 1), (errno.EPIPE, 1), (errno.ENOSPC, 2)]
)
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_output_that_cannot_be_written(cli, code, status, flags, monkeypatch):
    class Failing(io.StringIO):
        def write(self, text):
            if text:
                raise OSError(code, os.strerror(code))

    monkeypatch.setattr(sys, "stdout", Failing())
    assert cli("check", saved("plant.json", document(tanks=tanks(a=15))), *flags).status == status


@pytest.mark.parametrize("instead", ["return 0", "raise ImportError"])
def test_a_ctrl_c_that_a_library_swallows_still_counts(instead):
    code = f"""
import signal, sys
from scenarios.cli import check, main

def swallow(options):
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        {instead}

signal.signal(signal.SIGINT, signal.default_int_handler)
check.run, sys.argv[1:] = swallow, ["check", "paint"]
main.run()
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 130
