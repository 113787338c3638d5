"""Writes to a stream and watches its spectrum, with the standard library alone."""
import json
import math
import threading
import time
from urllib.error import HTTPError
from urllib.request import Request, urlopen

STREAM = "http://localhost:8080/streams/pump"
RATE_HZ = 1000
BATCH = 100


def append(samples: list[float], offset: int) -> None:
    """With `offset` it is safe to try again, whether or not the last try arrived."""
    request = Request(f"{STREAM}?sample_rate={RATE_HZ}&offset={offset}", json.dumps(samples).encode())
    while True:
        try:
            urlopen(request, timeout=5).close()
            return
        except HTTPError as error:
            if error.code < 500:
                raise ValueError(json.load(error)["detail"]) from None
        except OSError:
            pass
        time.sleep(1)


def run_sensor() -> None:
    """Stands in for yours: 50 Hz at amplitude 3. It counts by the clock, so its offsets still rise after a restart."""
    offset = int(time.time() * RATE_HZ)
    while True:
        turns = (50 * index % RATE_HZ / RATE_HZ for index in range(offset, offset + BATCH))
        append([3 * math.sin(2 * math.pi * turn) for turn in turns], offset)
        offset += BATCH
        time.sleep(max(0, offset / RATE_HZ - time.time()))


def watch() -> None:
    request = Request(f"{STREAM}/spectrum?t_min=-2&max_points=100", headers={"Accept": "text/event-stream"})
    while True:  # the server ends the reply when it stops, or when the stream has been quiet for long
        with urlopen(request) as events:
            for line in events:
                reply = json.loads(line[len("data:"):]) if line.startswith(b"data:") else {}
                for channel in reply.get("channels", []):
                    for peak in channel["peaks"][:1]:
                        print(f"{peak['value']:.2f} at {peak['frequency']:.1f} Hz", flush=True)
        time.sleep(1)


if __name__ == "__main__":
    threading.Thread(target=run_sensor, daemon=True).start()
    watch()
