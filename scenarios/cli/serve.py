"""batchtwin serve"""

import argparse
import gc
import logging
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from optimiser.interrupts import forget_ctrl_c
from scenarios.cli.inputs import add_scenario, load
from scenarios.cli.options import whole_number
from scenarios.cli.terminal import say, write
from scenarios.files.scenario import scenario_path
from twin.errors import InputError

if TYPE_CHECKING:
    from scenarios.board.work.store import Opening


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "schedule", type=Path, nargs="?", metavar="SCHEDULE", help="a plan to begin with"
    )
    parser.add_argument(
        "--port", type=whole_number(0, 65535), default=0, metavar="N", help="default: any free one"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the board's folder, for its saved work and releases (default: SCENARIO-board)",
    )


def run(options: argparse.Namespace) -> int:
    from scenarios.board.board import Board
    from scenarios.board.serving import Server
    from scenarios.board.work.state import only_lacks_orders

    try:
        load(options, options.schedule)
    except InputError as error:
        if not only_lacks_orders(error):
            raise
    opening = _opening(options)
    folder = (options.out or Path(f"{Path(options.scenario).stem}-board")).resolve()
    for path in opening.paths.values():
        if Path(path).resolve().is_relative_to(folder / "saved"):
            raise InputError(f"{path}: is among the board's saved work. Copy it elsewhere.")
    with (
        _without_notices(),
        closing(Board(folder, opening, options.strict)) as board,
        suppress(KeyboardInterrupt),
    ):
        server = Server(board, options.port)
        write(f"{server.keys.address}\n")
        say(f"That is the board. It saves your work in {folder}. Ctrl-C ends it.")
        board.warm_up()
        if not options.no_browser:
            address = server.keys.ticket_address
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        gc.freeze()  # or each full collection would hold up a drop
        server.run()
    forget_ctrl_c()
    return 0


@contextmanager
def _without_notices() -> Iterator[None]:
    """The page says how files were read."""
    log = logging.getLogger("batchtwin")
    log.disabled = True
    try:
        yield
    finally:
        log.disabled = False


def _opening(options: argparse.Namespace) -> "Opening":
    from scenarios.board.work.sources import Settlement
    from scenarios.board.work.state import Role
    from scenarios.board.work.store import Opening

    given: dict[Role, Path | None] = {
        "plant": scenario_path(options.scenario),
        "orders": options.orders,
        "schedule": options.schedule,
    }
    flags = (
        Settlement("sheet", options.sheet or ""),
        Settlement("hidden_rows", options.hidden_rows or ""),
        Settlement("skip_other_goods", "yes" * options.skip_other_goods),
        *(Settlement("column", header, field) for field, header in options.column),
    )
    return Opening(
        {role: str(path.absolute()) for role, path in given.items() if path},
        tuple(flag for flag in flags if flag.value),
        options.allow_late,
    )
