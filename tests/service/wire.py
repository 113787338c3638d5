"""HTTP by hand, for requests that no library would send."""
from __future__ import annotations

import http.client
import socket

from daemon import Reply


def head(length: int | None, path: str = "/fft", extra: str = "") -> bytes:
    """The head of a POST; chunked if `length` is None."""
    framing = "Transfer-Encoding: chunked" if length is None else f"Content-Length: {length}"
    return f"POST {path} HTTP/1.1\r\nHost: x\r\n{framing}\r\n{extra}\r\n".encode()


def post(body: bytes, path: str = "/fft") -> bytes:
    return head(len(body), path) + body


def chunk(data: bytes) -> bytes:
    return b"%x\r\n%s\r\n" % (len(data), data)


def read_reply(connection: socket.socket) -> Reply:
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        return Reply.read(response)


def read_until_closed(connection: socket.socket) -> bytes:
    received = bytearray()
    try:
        while piece := connection.recv(1 << 16):
            received += piece
    except ConnectionResetError:
        pass
    return bytes(received)
