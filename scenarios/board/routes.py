"""The board over HTTP. Only its own page is meant to ask, so none of this is a promise."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Literal, TypeVar

import msgspec
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from scenarios.board.actions import amending, planning, reading
from scenarios.board.board import Board
from scenarios.board.guard import Guard, Keys
from scenarios.board.history import ConflictError, Seen
from scenarios.board.jobs.searches import RiskWish, SearchWish
from scenarios.board.showing.trials import faults_data
from scenarios.board.work.state import Role
from scenarios.faults import internal_fault
from scenarios.files.formats.sources import MAX_FILE_BYTES, read_bytes
from scenarios.reports.page.assembly import assembled, data_text, script_of
from twin.errors import InputError

Body = TypeVar("Body")
Endpoint = Callable[[Request], Awaitable[Response]]

_ASSETS = Path(__file__).parent / "assets"
_MOST_BYTES = 2_000_000  # of a request that is no file
_LONGEST_NAME = 120
_CONFLICT = "The plan has changed in another tab, so that was not done. This is the plan now."


class _Act(Seen):
    action: (
        planning.Move
        | planning.Wait
        | planning.Add
        | planning.Remove
        | planning.Pin
        | planning.Retime
        | planning.CloseGaps
        | planning.Reorder
        | amending.UseOrders
        | amending.AddOrder
        | amending.ChangeOrder
        | amending.AllowLate
        | amending.MarkDown
        | amending.Lift
        | amending.Pass
        | amending.Free
        | amending.Withdraw
        | amending.Follow
        | reading.StartAfresh
        | reading.ReadAgain
        | reading.Settle
    )


class _Go(Seen):
    offset: Literal[-1, 1]


class _Pick(Seen):
    point: int


class _Search(Seen):
    wish: SearchWish


class _Risk(Seen):
    wish: RiskWish


class _Release(Seen):
    confirmed: str = ""


class _PassOver(Seen):
    role: Role


class _TooLargeError(InputError):
    pass


def application(board: Board, keys: Keys) -> ASGIApp:
    script = script_of([_ASSETS / "board.js"])
    page = assembled(_ASSETS / "board.html", {}, {}, script, [_ASSETS / "board.css"])

    async def home(_: Request) -> Response:
        return HTMLResponse(page)

    async def upload(request: Request) -> Response:
        name = _plain_name(request.query_params.get("name", ""))
        content = await _body(request, MAX_FILE_BYTES, name)
        orders = request.query_params.get("kind") == "orders"
        return await _answer(lambda: board.upload(name, content, orders))

    async def released(request: Request) -> Response:
        path = board.released_file(request.query_params.get("name", ""))
        headers = {"Content-Disposition": f'attachment; filename="{path.name}"'}
        return Response(read_bytes(path), headers=headers, media_type="application/octet-stream")

    gets = {
        "/": home,
        "/released": released,
        "/status": lambda _: _answer(board.status),
        "/page": lambda _: _answer(board.page),
    }
    posts = {
        "/upload": upload,
        "/forms": _taking(Seen, board.forms),
        "/advice": _taking(Seen, board.advice),
        "/try": _taking(_Act, lambda ask: board.attempt(ask, ask.action)),
        "/act": _taking(_Act, lambda ask: board.act(ask, ask.action)),
        "/go": _taking(_Go, lambda ask: board.go(ask, ask.offset)),
        "/pick": _taking(_Pick, lambda ask: board.pick(ask, ask.point)),
        "/search": _taking(_Search, lambda ask: board.search(ask, ask.wish)),
        "/risk": _taking(_Risk, lambda ask: board.assess(ask, ask.wish)),
        "/stop": _taking(Seen, lambda _: board.stop()),
        "/release": _taking(_Release, lambda ask: board.release(ask, ask.confirmed)),
        "/pass-over": _taking(_PassOver, lambda ask: board.pass_over(ask.role)),
    }
    routes = [
        Route(path, _telling_faults(endpoint), methods=[method])
        for method, endpoints in (("GET", gets), ("POST", posts))
        for path, endpoint in endpoints.items()
    ]
    return Guard(Starlette(routes=routes), keys, script)


def _taking(kind: type[Body], work: Callable[[Body], object]) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        content = await _body(request, _MOST_BYTES, "The request")
        try:
            body = msgspec.json.decode(content, type=kind)
        except (msgspec.DecodeError, ValueError, RecursionError) as error:
            raise InputError(f"The request cannot be read: {error}.") from None
        return await _answer(lambda: work(body))

    return endpoint


async def _answer(work: Callable[[], object]) -> Response:
    text = await run_in_threadpool(lambda: data_text(work()))
    return Response(text, media_type="application/json")


def _telling_faults(endpoint: Endpoint) -> Endpoint:
    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except ConflictError:
            return _refusal(409, InputError(_CONFLICT))
        except InputError as error:
            return _refusal(413 if isinstance(error, _TooLargeError) else 400, error)
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception as error:
            return _refusal(500, InputError(internal_fault(error)))

    return answer


def _refusal(status: int, error: InputError) -> Response:
    data = {"faults": faults_data(error, []), "deadlock": isinstance(error, planning.DeadlockError)}
    return Response(data_text(data), status, media_type="application/json")


async def _body(request: Request, most: int, name: str) -> bytes:
    too_large = _TooLargeError(f"{name}: is larger than the limit of {most // 10**6} MB.")
    declared, content = request.headers.get("content-length", ""), bytearray()
    if declared.isdecimal() and int(declared) > most:
        raise too_large
    async for chunk in request.stream():
        content += chunk
        if len(content) > most:
            raise too_large
    return bytes(content)


def _plain_name(given: str) -> str:
    """For messages, which also reach the terminal."""
    name = given.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, name))[-_LONGEST_NAME:].strip() or "file"
