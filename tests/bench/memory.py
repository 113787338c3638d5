"""Resident memory at rest and at the peak of a request, and how a request's cost grows with its size."""
from __future__ import annotations

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from daemon import Daemon
from load import FFTD_FLAGS, cpu_s, json_body, raw_body

MIB = 1 << 20
SETTLING_S = 2
FORMS = {"JSON": ("/fft", json_body), "Binary": ("/fft?dtype=f64&format=binary", raw_body)}


def print_rest() -> None:
    with Daemon(*FFTD_FLAGS) as fftd:
        idle_bytes = fftd.status_bytes("VmRSS")
        body = json_body(1 << 20, 0)
        with ThreadPoolExecutor(8) as clients:
            assert set(clients.map(lambda _: fftd.post("/fft", body).status, range(32))) == {200}
        time.sleep(SETTLING_S)
        peak_mib, after_mib = (fftd.status_bytes(field) / MIB for field in ("VmHWM", "VmRSS"))
        print(f"Resident: {idle_bytes / MIB:.1f} MiB idle; {peak_mib:.0f} MiB in a burst of 32 requests of 2^20 "
              f"samples; {after_mib:.1f} MiB {SETTLING_S} s later, of which plans "
              f"{fftd.metric('fftd_plan_cache_bytes') / MIB:.1f} MiB. Target: under 16 MiB, plans aside.\n")


def print_request(form: str, exponent: int) -> tuple[float, float]:
    """Returns CPU time and peak memory for each sample. The peak is of a first request, so it includes the plan."""
    path, make_body = FORMS[form]
    n = 1 << exponent
    body = make_body(n, 0)
    with Daemon(*FFTD_FLAGS) as fftd:
        fftd.post(path, make_body(64, 0))
        fftd.reset_peak_memory()
        idle_bytes = fftd.status_bytes("VmRSS")
        reply = fftd.post(path, body)
        assert reply.status == 200
        peak_bytes = fftd.status_bytes("VmHWM") - idle_bytes
        times_s = []
        for _ in range(9):
            before_s = cpu_s(fftd)
            fftd.post(path, body)
            times_s.append(cpu_s(fftd) - before_s)
    time_ns = 1e9 * statistics.median(times_s) / n
    share = peak_bytes / (len(body) + len(reply.body) + 32 * n)
    print(f"| {form}, 2^{exponent} | {peak_bytes / MIB:.1f} | {share:.2f} | {peak_bytes / n:.0f} | {time_ns:.1f} |")
    return time_ns, peak_bytes / n


def main() -> None:
    print_rest()
    print("| POST /fft | Peak, MiB | Of body + reply + 32 N (at most 1.5) | Bytes a sample | CPU ns a sample |")
    print("|---" * 5 + "|")
    for form in FORMS:
        (small_ns, small_bytes), (large_ns, large_bytes) = print_request(form, 16), print_request(form, 22)
        print(f"| {form}, 2^22 over 2^16 (at most 2) | | | {large_bytes / small_bytes:.2f} | "
              f"{large_ns / small_ns:.2f} |")
    print()


if __name__ == "__main__":
    main()
