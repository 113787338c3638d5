"""What a second worker adds, and what small requests suffer from large ones."""
from __future__ import annotations

import threading

from daemon import Daemon
from load import FFTD_FLAGS, Cost, apply_load, json_body, median_cost, raw_body

ROUNDS = 3
COMPUTE_BOUND = "/spectrum?dtype=f64&segment=4096&max_points=100"
HOPS = (64, 8)


def throughput(thread_count: int, hop: int) -> Cost:
    with Daemon(*FFTD_FLAGS, "--threads", str(thread_count)) as fftd:
        return apply_load(fftd, f"{COMPUTE_BOUND}&hop={hop}", [raw_body(16384, seed) for seed in range(4)], 2)


def small_beside_large(path: str, large_body: bytes) -> tuple[Cost, int]:
    """Also returns how many large requests were answered meanwhile."""
    done, statuses = threading.Event(), []
    with Daemon(*FFTD_FLAGS, "--threads", "2") as fftd:
        def send_large() -> None:
            while not done.is_set():
                statuses.append(fftd.post(path, large_body).status)
                assert fftd.get("/healthz").status == 200

        senders = [threading.Thread(target=send_large) for _ in range(4)]
        for sender in senders:
            sender.start()
        cost = apply_load(fftd, "/fft", [json_body(1024, seed) for seed in range(4)], 8, connections=2)
        done.set()
        for sender in senders:
            sender.join()
    assert set(statuses) == {200}
    return cost, len(statuses)


def main() -> None:
    print("| Load | Result | Target |\n|---|---|---|")
    for hop in HOPS:
        one, two = map(median_cost, zip(*((throughput(1, hop), throughput(2, hop)) for _ in range(ROUNDS))))
        print(f"| Two workers beside one, on jobs of {1e3 / one.per_second:.1f} ms | {two.per_second:,.0f} and "
              f"{one.per_second:,.0f} requests/s: {two.per_second / one.per_second:.2f} times | at least 1.6 |")
    for name, path, body in (("JSON", "/fft", json_body(1 << 22, 0)),
                             ("raw", "/spectrum?dtype=f64&max_points=100", raw_body(1 << 22, 0))):
        cost, large_count = small_beside_large(path, body)
        print(f"| 1024 samples, while four clients send 2^22 ({name}; {large_count} answered) | "
              f"p50 {cost.p50_ms:.2f} ms, p99 {cost.p99_ms:.1f} ms | p99 under 25 ms |")
    print()


if __name__ == "__main__":
    main()
