"""Lets in only the planner's own page: the right host, the right origin, and the token."""

import base64
import hashlib
import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NO_TOKEN = "Open the whole address that `batchtwin serve` printed. It is new at each start.\n"


class Keys:
    """The `ticket` is good once. It starts the browser, whose command line others can read."""

    def __init__(self, port: int) -> None:
        self.token, self.ticket = secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        self.hosts = {name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")}
        self.address = f"http://127.0.0.1:{port}/?token={self.token}"
        self.ticket_address = f"http://127.0.0.1:{port}/?ticket={self.ticket}"


class Guard:
    def __init__(self, app: ASGIApp, keys: Keys, script: str) -> None:
        """`script` is the only one that a page from here may run."""
        self._app, self._keys = app, keys
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        self._headers = {
            "Content-Security-Policy": f"default-src 'none'; script-src 'sha256-{digest}'; "
            "style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; "
            "form-action 'none'; frame-ancestors 'none'",
            "Cache-Control": "no-store",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers)
            await send(message)

        if scope["type"] == "http":
            await (self._answer_at_the_door(Request(scope)) or self._app)(
                scope, receive, send_guarded
            )

    def _answer_at_the_door(self, request: Request) -> Response | None:
        keys, host = self._keys, request.headers.get("host")
        if host not in keys.hosts:
            return PlainTextResponse("The board answers only as 127.0.0.1 or localhost.\n", 403)
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("The board answers only its own page.\n", 403)
        if keys.ticket and _same(request.query_params.get("ticket"), keys.ticket):
            keys.ticket = ""
            return RedirectResponse(f"/?token={keys.token}", 303)
        if not _same(request.query_params.get("token"), keys.token):
            return PlainTextResponse(_NO_TOKEN, 403)
        return None


def _same(given: str | None, secret: str) -> bool:
    return secrets.compare_digest(ascii(given), ascii(secret))
