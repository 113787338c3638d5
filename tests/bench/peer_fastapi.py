"""The Python server that fftd is compared with: no model validation, no access log, uvloop and httptools."""
import socket
import sys

import numpy as np
import ujson  # type: ignore[import]
import uvicorn
from fastapi import FastAPI, Request, Response


async def fft(request: Request) -> Response:
    bins = np.fft.fft(np.array(ujson.loads(await request.body())["samples"]))
    text = ujson.dumps({"n": len(bins), "re": bins.real.tolist(), "im": bins.imag.tolist()})
    return Response(text, media_type="application/json")


def main() -> None:
    app = FastAPI()
    app.add_api_route("/fft", fft, methods=["POST"])
    listener = socket.create_server(("127.0.0.1", 0))
    print(f"listening on http://127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr, flush=True)
    uvicorn.Server(uvicorn.Config(app, loop="uvloop", http="httptools", log_level="error")).run([listener])


if __name__ == "__main__":
    main()
