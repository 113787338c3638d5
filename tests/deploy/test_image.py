"""Builds the real Dockerfile, and runs the image as PID 1 on a read-only file system. Needs Docker, or root."""
import io
import json
import math
import os
import shutil
import signal
import struct
import subprocess
import tarfile
import wave
from pathlib import Path

import pytest

from daemon import ROOT, Daemon

TAG = "localhost/fftd-image-test"
DEBIAN_SOURCES = Path("/etc/apt/sources.list.d/debian.sources")
TONE = [0.5 * math.cos(2 * math.pi * i / 8) for i in range(64)]


def output_of(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


class DockerImage:
    def __init__(self, folder):
        output_of("docker", "build", "--tag", TAG, str(ROOT))
        self.config = json.loads(output_of("docker", "image", "inspect", TAG))[0]["Config"]
        self.root = folder / "root"
        container = output_of("docker", "create", TAG)
        output_of("docker", "export", "--output", str(folder / "root.tar"), container)
        output_of("docker", "rm", container)
        with tarfile.open(folder / "root.tar") as archive:
            archive.extractall(self.root, [member for member in archive if member.isfile()])

    def command(self, program, *env):
        settings = [word for each in env for word in ("--env", each)]
        return ["docker", "run", "--rm", "--read-only", "--network", "host", *settings, "--entrypoint", program[0],
                TAG, *program[1:]]

    def terminate(self, process):
        process.terminate()


class BuildahImage:
    def __init__(self, folder):
        buildah = ["env", "BUILDAH_ISOLATION=chroot", "buildah", "--storage-driver", "vfs",
                   "--root", str(folder / "store"), "--runroot", str(folder / "run")]
        sources = [str(DEBIAN_SOURCES)] if DEBIAN_SOURCES.exists() else []
        output_of("mmdebstrap", "--variant=apt", "--mode=root", "bookworm", str(folder / "base.tar"), *sources)
        base = output_of(*buildah, "from", "scratch")
        output_of(*buildah, "add", base, str(folder / "base.tar"), "/")
        output_of(*buildah, "commit", "--rm", base, "localhost/debian-base")
        output_of(*buildah, "bud", "--format", "docker", "--build-arg", "BASE=localhost/debian-base", "--tag", TAG,
                  str(ROOT))
        self.config = json.loads(output_of(*buildah, "inspect", "--type", "image", TAG))["Docker"]["config"]
        self.root = Path(output_of(*buildah, "mount", output_of(*buildah, "from", TAG)))

    def command(self, program, *env):
        """`buildah run` gives neither a read-only root nor PID 1, so this does what an engine would."""
        return ["unshare", "--mount", "--pid", "--fork", "--kill-child",
                "sh", "-c", 'mount --bind -o ro "$0" "$0" && exec "$@"', str(self.root),
                "env", "-i", *self.config["Env"], *env,
                shutil.which("chroot"), f"--userspec={self.config['User']}", str(self.root), *program]

    def terminate(self, process):
        child = int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())
        assert "\t1\n" in Path(f"/proc/{child}/status").read_text().split("NSpid:")[1].split("NSpgid")[0]
        os.kill(child, signal.SIGTERM)


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    has_engine = shutil.which("docker") and subprocess.run(["docker", "info"], capture_output=True).returncode == 0
    folder = tmp_path_factory.mktemp("image")
    yield (DockerImage if has_engine else BuildahImage)(folder)
    shutil.rmtree(folder)


def wav_of(samples, rate_hz):
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, rate_hz, len(samples), "NONE", ""))
        writer.writeframes(struct.pack(f"<{len(samples)}h", *(round(32768 * x) for x in samples)))
    return file.getvalue()


def test_it_holds_only_what_it_needs(image, capsys):
    files = [path for path in image.root.rglob("*") if path.is_file() and not path.is_symlink()]
    size_bytes = sum(path.stat().st_size for path in files)
    with capsys.disabled():
        print(f"\nthe image holds {size_bytes / 1e6:.1f} MB")
    assert size_bytes <= 20e6
    assert [path.name for path in files if path.parent.name in ("bin", "sbin")] == ["fftd"]
    credited = {path.parent.name for path in files if path.name in ("copyright", "LICENSE")}
    assert credited >= {"fftd", "libc6", "libmicrohttpd12", "libjansson4", "libsndfile1", "libjs-dygraphs"}
    assert image.config["User"] == "65532:65532" and "FFTD_HOST=::" in image.config["Env"]


def test_it_serves_every_kind_of_input_and_stops_on_sigterm(image):
    csv = "Time (ms);Höhe\r\n" + "".join(f"{i};{x:.6f}\r\n".replace(".", ",") for i, x in enumerate(TONE))
    with Daemon(command=image.command(image.config["Entrypoint"], "FFTD_HOST=127.0.0.1")) as fftd:
        probe = image.command(image.config["Healthcheck"]["Test"][1:], f"PORT={fftd.port}")
        try:
            for body, name in (({"samples": TONE, "fs": 1000}, "samples"), (csv.encode("utf-16"), "Höhe"),
                               (wav_of(TONE, 1000), "1")):
                (channel,) = fftd.ok("/spectrum", body)["channels"]
                peak = channel["peaks"][0]
                assert (channel["name"], round(peak["frequency"], 2), round(peak["value"], 3)) == (name, 125, 0.5)
            assert b"<html" in fftd.get("/").body
            assert subprocess.run(probe).returncode == 0
        finally:
            image.terminate(fftd.process)
        assert fftd.process.wait(60) == 0
        assert subprocess.run(probe).returncode == 1
