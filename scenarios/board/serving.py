"""The server's life: a socket on loopback, and uvicorn on it."""

import os
import socket

import uvicorn

from scenarios.board.board import Board
from scenarios.board.guard import Keys
from scenarios.board.routes import application
from twin.errors import InputError


class Server:
    """It listens once it is made, so its address works even before it runs. Port 0 is any."""

    def __init__(self, board: Board, port: int) -> None:
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else error
            raise InputError(f"--port {port}: cannot be used: {reason}. Leave it out.") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self.keys = Keys(self._socket.getsockname()[1])
        config = uvicorn.Config(
            application(board, self.keys),
            lifespan="off",
            ws="none",
            log_config=None,  # its own would switch every other logger back on
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=5,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        with self._socket:
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True
