import json
import random
import subprocess

import numpy as np
import pytest

from batchtwin import InputError, as_json, replay
from scenarios.files.cells.faults import Faults
from scenarios.files.plain_rows import PlainRows
from scenarios.files.schedule import ScheduleReader
from tests.plants import COMMAND, document, rows
from tests.random_plants import random_scenario, random_schedule
from twin.records.population import RowCodec

PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)


@pytest.fixture
def server(tmp_path):
    (tmp_path / "plant.json").write_text(json.dumps(document()))
    with subprocess.Popen(
        [*COMMAND, "evaluate", tmp_path / "plant.json"], bufsize=0, **PIPES
    ) as process:
        yield process
        process.kill()


def ask(server, line):
    server.stdin.write((line if isinstance(line, bytes) else json.dumps(line).encode()) + b"\n")
    return json.loads(server.stdout.readline())


def test_each_line_is_answered_at_once_and_bad_ones_are_survived(server):
    first = ask(server, rows("a M1", "a M1"))
    assert (first["valid"], first["makespan"], first["surplus"]) == (True, 120, {"A": 0, "B": 0})
    for bad in (b"", b"{", b"\xff\xfe", b"[" * 50_000, b"[1]", b"{}", b'[{"recipe": ["a"]}]'):
        assert set(ask(server, bad)) == {"error"}
    assert "line 9, row 1, mixer: 'M3' is an unknown mixer" in ask(server, rows("a M3"))["error"]
    assert ask(server, [])["finding_counts"] == {"shortfall": 1}
    assert ask(server, rows("A m1", ("a M2", {"start": "1 h"})))["makespan"] == 120
    server.stdin.close()
    assert server.wait(60) == 0


def test_a_closed_pipe_ends_it_quietly(server):
    ask(server, [])
    server.stdout.close()
    server.stdin.write(b"[]\n")
    assert server.wait(60) == 0
    assert b"Error" not in server.stderr.read()


def test_the_short_cut_reads_what_the_full_reader_reads():
    quick = 0
    for seed in range(600):
        rng = random.Random(seed)
        scenario = random_scenario(rng)
        batches = as_json(replay(scenario, random_schedule(rng, scenario)))["batches"]
        for key in rng.sample(["priority", "start", "tank", "end", "batch"], rng.randint(0, 3)):
            for batch in batches[rng.choice([0, 0, 1]) :]:
                batch[key] = rng.choice([None] * 40 + [3, 7.25, -1, True, "x", 0.025])
        rng.shuffle(batches)
        codec = RowCodec(scenario)
        plain = PlainRows(scenario).read(json.dumps(batches).encode())
        try:
            full = codec.rows(ScheduleReader(scenario).from_json(batches, Faults("line")))
        except InputError:
            assert plain is None, seed
        else:
            assert plain is None or np.array_equal(plain, full), seed
            quick += plain is not None
    assert quick > 150
