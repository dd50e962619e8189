import os
import subprocess
import sys
import tempfile

import pytest

from twin.compiling import cache
from twin.compiling.records import Int32, Record, apart, dtype_of, records

DECODE = """
from batchtwin import Evaluator, load_scenario
evaluator = Evaluator(load_scenario("paint"), oracle="twin")
assert evaluator.decode(evaluator.sample(1)[0])
"""


def notices(folder, before=""):
    settings = os.environ | dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(folder))
    command = [sys.executable, "-c", before + DECODE]
    return subprocess.run(command, env=settings, capture_output=True, text=True, check=True).stderr


def test_the_cache_is_used_and_a_damaged_one_is_made_again(tmp_path):
    assert "Compiling" in notices(tmp_path)
    assert notices(tmp_path) == ""
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    third = len(whole) // 3
    for damaged in (b"", whole[:third] + bytes(third) + whole[2 * third :]):
        file.write_bytes(damaged)
        assert "Compiling" in notices(tmp_path)
    assert notices(tmp_path) == ""


def test_it_goes_on_where_the_cache_cannot_be_made(tmp_path):
    file = tmp_path / f"batchtwin-{os.getuid()}"
    file.touch()
    assert "cannot be saved in" in notices(
        file, f"import tempfile; tempfile.tempdir = '{tmp_path}'"
    )


def test_it_goes_on_when_the_disk_is_full(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert "cannot be saved in" in notices(tmp_path, full)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_only_a_private_temporary_folder_stands_in_for_the_users(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    own, temporary = cache._candidates()
    assert temporary.parent == tmp_path
    temporary.chmod(0o777)
    assert list(cache._candidates()) == [own]


def test_a_field_is_read_by_name_from_one_record_or_from_all():
    class Visit(Record):
        place: Int32
        hours: float

    visits = records(Visit, 2, place=[4, 5])
    visits[1].hours = 0.5
    assert (visits[0].place, visits["hours"].tolist()) == (4, [0, 0.5])
    assert apart(Visit, 2, 3).shape == (2, 3)


def test_a_field_that_numpy_would_hide_is_refused():
    class Crew(Record):
        size: int

    with pytest.raises(TypeError, match="size"):
        dtype_of(Crew)
