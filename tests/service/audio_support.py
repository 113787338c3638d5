"""Audio files from SoX, LAME and the FLAC tool."""
import functools
import subprocess
import tempfile
from pathlib import Path

import numpy as np

RATE_HZ = 16000
STEREO = np.stack([0.5 * np.sin(2 * np.pi * hz * np.arange(2 * RATE_HZ) / RATE_HZ) for hz in (440, 1000)], axis=1)


@functools.cache
def audio(kind, *encoding, effects=()):
    """SoX writes WAV and AIFF itself, so that libsndfile is not its own witness."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"sound.{kind}")
        subprocess.run(["sox", "--no-dither", "-V1", "-t", "f64", "-r", str(RATE_HZ), "-c", "2", "-",
                        *(encoding or ("-b", "16")), file, *effects], input=STEREO.tobytes(), check=True)
        return file.read_bytes()


@functools.cache
def encode(command, wav, is_piped=False):
    """With `lame` or `flac`. To a pipe they cannot go back to write the length."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.wav"), Path(folder, "out")
        source.write_bytes(wav)
        output = ["-" if is_piped else target]
        words = [*command.split(), "--silent", source, *(["-o"] if command.startswith("flac") else []), *output]
        written = subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout
        return written if is_piped else target.read_bytes()


def without_length(flac):
    """As an encoder leaves it that reads from a pipe and writes to one."""
    return flac[:22] + bytes(4) + flac[26:]
