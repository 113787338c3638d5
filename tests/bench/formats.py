"""The time to decode each input format, and a request's peak memory, at one size and at ten times that."""
from __future__ import annotations

import gzip
import io
import json
import statistics
import subprocess
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from daemon import Daemon
from load import FFTD_FLAGS, stage_s

SMALL, LARGE, ROUNDS = 10**5, 10**6, 7
EPOCH_S = 1_700_000_000
Values = list[float]


def records(values: Values) -> list[dict[str, float]]:
    return [{"ts": EPOCH_S + i, "x": x} for i, x in enumerate(values)]


def prometheus(values: Values) -> bytes:
    series = {"metric": {}, "values": [[EPOCH_S + i, str(x)] for i, x in enumerate(values)]}
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": [series]}}).encode()


def csv(values: Values) -> str:
    return "ts,x\n" + "".join(f"{EPOCH_S + i},{x}\n" for i, x in enumerate(values))


def dated_csv(values: Values) -> bytes:
    dates = (EPOCH_S + np.arange(len(values))).astype("datetime64[s]").astype(str)
    return ("date,x\n" + "".join(f"{date}Z,{x}\n" for date, x in zip(dates, values))).encode()


def form(values: Values) -> bytes:
    return f'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n{csv(values)}\r\n--b--\r\n'.encode()


def audio(kind: str, values: Values) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"sound.{kind}")
        subprocess.run(["sox", "-V1", "-t", "f64", "-r", "44100", "-c", "1", "-", "-b", "16", file],
                       input=np.array(values).tobytes(), check=True)
        return file.read_bytes()


def npy(values: Values) -> bytes:
    np.lib.format.write_array(file := io.BytesIO(), np.array(values, "f4"))  # type: ignore[no-untyped-call]
    return file.getvalue()


def workbook(values: Values) -> bytes:
    """Only the files that are read, since a library takes half a minute to write a million rows."""
    link = '<Relationships><Relationship Id="r" Type="/{}" Target="{}"/></Relationships>'
    rows = "".join(f'<row r="{i}"><c r="A{i}" t="n"><v>{x}</v></c></row>' for i, x in enumerate(values, 1))
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("_rels/.rels", link.format("officeDocument", "book.xml"))
        archive.writestr("_rels/book.xml.rels", link.format("worksheet", "sheet.xml"))
        archive.writestr("book.xml", '<workbook><sheets><sheet name="Data" id="r"/></sheets></workbook>')
        archive.writestr("sheet.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>")
    return file.getvalue()


FORMATS: dict[str, Callable[[Values], bytes]] = {
    "JSON list": lambda values: json.dumps(values).encode(),
    "JSON rows of objects": lambda values: json.dumps(records(values)).encode(),
    "JSON Lines": lambda values: "\n".join(map(json.dumps, records(values))).encode(),
    "Stringified typed array": lambda values: json.dumps(dict(enumerate(values))).encode(),
    "Prometheus": prometheus,
    "CSV": lambda values: csv(values).encode(),
    "CSV with ISO dates": dated_csv,
    "CSV in UTF-16": lambda values: csv(values).encode("utf-16"),
    "CSV in a form": form,
    "CSV in gzip": lambda values: gzip.compress(csv(values).encode(), 1),
    ".xlsx": workbook,
    ".npy": npy,
    "WAV": lambda values: audio("wav", values),
    "FLAC": lambda values: audio("flac", values),
    "Ogg": lambda values: audio("ogg", values),
    "MP3": lambda values: audio("mp3", values),
}


def measure(make_body: Callable[[Values], bytes], count: int) -> tuple[float, int]:
    """Seconds of decoding, and bytes at the peak."""
    body = make_body(np.random.default_rng(1).normal(0, 0.1, count).round(4).tolist())
    path = "/spectrum?segment=1024"
    with Daemon(*FFTD_FLAGS) as fftd:
        fftd.ok(path, make_body([0.1, -0.1] * 1024))
        fftd.reset_peak_memory()
        idle_bytes = fftd.status_bytes("VmRSS")
        assert count <= fftd.ok(path, body)["n"] < 1.05 * count  # MP3 pads its last frame
        peak_bytes = fftd.status_bytes("VmHWM") - idle_bytes
        return statistics.median(stage_s(fftd.post(path, body), "decode") for _ in range(ROUNDS)), peak_bytes


def main() -> None:
    print(f"| {LARGE:,} samples as | Decoding, ms | Over a tenth as many | Peak memory, MiB | Over a tenth as many |")
    print("|---|---:|---:|---:|---:|")
    for name, make_body in FORMATS.items():
        (small_s, small_bytes), (large_s, large_bytes) = measure(make_body, SMALL), measure(make_body, LARGE)
        print(f"| {name} | {1e3 * large_s:.1f} | {large_s / small_s:.1f} | {large_bytes / 2**20:.0f} | "
              f"{large_bytes / small_bytes:.1f} |", flush=True)
    print()


if __name__ == "__main__":
    main()
