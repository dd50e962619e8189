import threading
from pathlib import Path

import pytest

from scenarios.board.board import Board
from scenarios.board.serving import Server
from scenarios.board.work.store import Opening
from scenarios.files.scenario import scenario_path
from tests.plants import saved
from tests.scenarios.board.tabs import Tab


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Serves a plant and a plan, each a path or a document. It ends an earlier server first."""
    monkeypatch.chdir(tmp_path)
    running = []

    def end():
        while running:
            board, server, thread = running.pop()
            server.stop()
            thread.join()
            board.close()

    def start(plant, plan=None, orders=None, folder="board", strict=False):
        end()
        paths = {
            "plant": saved("plant.json", plant)
            if isinstance(plant, dict)
            else scenario_path(plant),
            "schedule": saved("plan.json", plan) if isinstance(plan, list) else plan,
            "orders": orders,
        }
        opening = Opening({role: str(Path(own).absolute()) for role, own in paths.items() if own})
        board = Board(tmp_path / folder, opening, strict)
        server = Server(board, 0)
        running.append((board, server, threading.Thread(target=server.run)))
        running[-1][2].start()
        tab = Tab(server.keys.address)
        tab.keys = server.keys
        return tab

    yield start
    end()
