"""Runs the manual: each page's files, commands and code, in order and in an empty folder.

A block marked `file=NAME` is saved under that name. A command may end in `# exits 1`.
"""

import re
import shlex
from pathlib import Path

import pytest

from scenarios.cli.main import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
SHORTER = {
    "optimise": ["--generations", "3"],
    "replan": ["--generations", "3"],
    "whatif": ["--generations", "1"],
    "paper": ["--quick"],
}


def run_commands(cli, block):
    for line in block.splitlines():
        program, *words = shlex.split(line, comments=True) or [""]
        if words[:1] == ["serve"]:  # it would not end; the board has tests of its own
            assert cli(*words, "--help").status == 0
        elif program == "batchtwin" and "--cluster" not in words:  # test_cluster.py has one
            outcome = cli(*words, *SHORTER.get(words[0], []))
            assert outcome.status == line.endswith("# exits 1"), (line, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_the_links_lead_somewhere(page, cli):
    text, names = page.read_text("utf-8"), {}
    for language, file, block in BLOCK.findall(text):
        if file:
            Path(file).write_text(block, "utf-8")
        elif language == "sh":
            run_commands(cli, block)
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
    for target in re.findall(r"\]\((?!https:)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_in_the_manual(command, cli):
    manual = (ROOT / "docs" / "commands.md").read_text("utf-8")
    flags = set(re.findall(r"--[a-z-]+", cli(command, "--help").out)) - {"--help"}
    assert flags
    assert [flag for flag in flags if flag not in manual] == []
