"""Gets a spectrum from fftd with the standard library alone: as JSON, then as raw doubles."""
import json
import math
from array import array
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

FFTD = "http://localhost:8080"
RATE_HZ = 1000


def post_spectrum(body: bytes, **options: object) -> bytes:
    request = Request(f"{FFTD}/spectrum?{urlencode(options)}", body, {"Content-Type": "application/octet-stream"})
    try:
        with urlopen(request) as response:
            return bytes(response.read())
    except HTTPError as error:
        raise ValueError(json.load(error)["detail"]) from None


def main() -> None:
    samples = [3 * math.sin(2 * math.pi * 50 * index / RATE_HZ) for index in range(RATE_HZ)]

    reply = json.loads(post_spectrum(json.dumps(samples).encode(), sample_rate=RATE_HZ))
    for peak in reply["channels"][0]["peaks"]:
        print(f"JSON: {peak['value']:.2f} at {peak['frequency']:.1f} Hz")

    # With NumPy: samples.astype("<f8").tobytes() in, and numpy.frombuffer(raw).reshape(2, -1) out.
    raw = post_spectrum(array("d", samples).tobytes(), sample_rate=RATE_HZ, dtype="f64", format="binary")
    numbers = array("d", raw)
    bin_count = len(numbers) // 2
    value, frequency = max(zip(numbers[bin_count:], numbers[:bin_count]))
    print(f"binary: {value:.2f} at {frequency:.1f} Hz")


if __name__ == "__main__":
    main()
