import os
import subprocess
import sys
import tempfile
from pathlib import Path

from twin.kernel import compiling

DECODE = """
from scenarios import Evaluator, load_scenario
evaluator = Evaluator(load_scenario("paint"), oracle="twin")
evaluator.decode(evaluator.sample(1)[0])
"""


def test_the_first_run_says_that_it_compiles_and_the_second_uses_the_cache(tmp_path):
    def run():
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, "-c", DECODE]
        return subprocess.run(command, env=settings, capture_output=True, text=True, check=True)

    assert "Compiling" in run().stderr
    assert run().stderr == ""
    assert list(tmp_path.rglob("*.nbc"))


def test_without_a_cache_folder_a_private_temporary_one_is_used(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(compiling.platformdirs, "user_cache_dir", lambda _: tmp_path / "file")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = Path(compiling._cache_folder(tmp_path / "one"))
    assert folder.parent.parent == tmp_path
    folder.parent.chmod(0o777)
    assert compiling._cache_folder(tmp_path / "other") is None
