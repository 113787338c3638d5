"""Real replies must fit /openapi.json, and its examples must be what the daemon really says."""
import json
import math
import re
from http.client import HTTPResponse

import pytest
from jsonschema import Draft202012Validator

from daemon import ROOT, Daemon, Reply, wait_until

API = json.loads((ROOT / "api/openapi.json").read_text())
POST_ROUTES = [path for path, item in API["paths"].items() if "post" in item and "{" not in path]
TONE = [3 * math.sin(2 * math.pi * n / 8) + 1 for n in range(64)]
COMPANIONS = {"complex": "&dtype=u8", "average": "&time_constant=1", "weighting": "&sample_rate=8000"}
OWN_HEADER = re.compile(r"X-FFT-.*|X-Request-Id|Server-Timing|Retry-After|Allow|WWW-Authenticate")


def inlined(part):
    """The same, with every reference replaced by its target."""
    if isinstance(part, list):
        return [inlined(item) for item in part]
    if not isinstance(part, dict):
        return part
    rest = {key: inlined(value) for key, value in part.items() if key != "$ref"}
    if "$ref" not in part:
        return rest
    kind, name = part["$ref"].split("/")[-2:]
    return {**inlined(API["components"][kind][name]), **rest}


def closed(schema):
    """The same, but refusing fields that it does not describe. The published form stays open to new ones."""
    schema = dict(schema)
    if "allOf" in schema:
        parts = [closed(part) for part in schema["allOf"]]
        for part in parts:
            del part["additionalProperties"]
        return {"allOf": parts, "propertyNames": {"enum": [name for part in parts for name in part["properties"]]}}
    if "oneOf" in schema:
        schema["oneOf"] = [closed(choice) for choice in schema["oneOf"]]
    if "items" in schema:
        schema["items"] = closed(schema["items"])
    if "properties" in schema:
        schema["properties"] = {name: closed(field) for name, field in schema["properties"].items()}
        schema.setdefault("additionalProperties", False)
    return schema


PATHS = inlined(API["paths"])


def check_reply(path, reply, method=None):
    operations = PATHS[path.split("?")[0]]
    (operation,) = [operations[method]] if method else operations.values()
    response = operation["responses"][str(reply.status)]
    content_type = reply.headers.get_content_type()
    schema = response["content"][content_type]["schema"]
    if content_type.endswith("json"):
        Draft202012Validator(closed(schema)).validate(reply.json())
    described = {"X-Request-Id", *response.get("headers", ())}
    assert {name for name in reply.headers if OWN_HEADER.fullmatch(name)} <= described


def approximately(value):
    if isinstance(value, dict):
        return {key: approximately(item) for key, item in value.items()}
    if isinstance(value, list):
        return [approximately(item) for item in value]
    return value if isinstance(value, (str, bool)) else pytest.approx(value, abs=1e-8)


def test_the_daemon_serves_the_description(fftd):
    assert fftd.get("/openapi.json").json() == API
    assert f'version="{API["info"]["version"]}"' in fftd.get("/metrics").body.decode()


@pytest.mark.parametrize("path", [path for path in PATHS if path not in POST_ROUTES and "{" not in path])
def test_get_routes(fftd, path):
    check_reply(path, fftd.get(path))
    check_reply(path, fftd.post(path, b""))


@pytest.mark.parametrize("path", POST_ROUTES)
def test_examples_are_real(fftd, path):
    requests = PATHS[path]["post"]["requestBody"]["content"]
    replies = PATHS[path]["post"]["responses"]["200"]["content"]
    for name, example in requests["application/json"]["examples"].items():
        Draft202012Validator(requests["application/json"]["schema"]).validate(example["value"])
        reply = fftd.post(path, example["value"])
        check_reply(path, reply)
        assert reply.json() == approximately(replies["application/json"]["examples"][name]["value"])

    def cells(text):
        return [cell if cell[0].isalpha() else float(cell) for cell in re.split("[,\n]", text.strip())]

    table = fftd.post(f"{path}?format=csv&digits=6", requests["text/csv"]["example"]).body.decode()
    assert cells(table) == approximately(cells(replies["text/csv"]["example"]))


@pytest.mark.parametrize("path", POST_ROUTES)
def test_every_described_word_and_flag_gives_a_described_reply(fftd, path):
    for parameter in PATHS[path]["post"]["parameters"]:
        name, schema = parameter["name"], parameter["schema"]
        for word in schema.get("enum", schema.get("examples", ["true"] if schema["type"] == "boolean" else [])):
            is_raw = name in ("dtype", "complex")
            query = f"{name}={word}" + COMPANIONS.get(name, "")
            body = bytes(range(64)) if is_raw else TONE[:33 if path == "/ifft" and word == "one" else 64]
            if path == "/cross":
                if name == "complex":
                    continue  # that makes one channel
                query += "&channel_count=2" if is_raw else ""
                body = body * 4 if is_raw else {"x": TONE, "y": TONE[::-1]}
            reply = fftd.post(f"{path}?{query}", body)
            assert reply.status == 200, (query, reply.body)
            check_reply(path, reply)


@pytest.mark.parametrize("path, body", [
    ("/fft?length=pad&sample_rate=8&output=both", TONE[:5]),
    ("/fft?length=pad&format=binary", TONE[:5]),
    ("/spectrum?bands=octave&phase&sample_rate=1000", {"x": TONE, "y": [None, *TONE[1:]], "device": "pump"}),
    ("/spectrum?segment=16&db&max_points=4", {"re": TONE, "im": TONE[::-1]}),
    ("/spectrum?detrend=none", [1] * 16),
    ("/spectrogram?segment=16", [[1_700_000_000 + 60 * n, value] for n, value in enumerate(TONE)]),
])
def test_optional_fields(fftd, path, body):
    reply = fftd.post(path, body)
    assert reply.status == 200
    check_reply(path, reply)


@pytest.mark.parametrize("code, path, body", [
    ("bad_json", "/spectrum", "[1,2"),
    ("bad_audio", "/spectrum", b"RIFF\x24\0\0\0WAVEjunk"),
    ("bad_option", "/spectrogram?segment=99", TONE),
    ("unknown_option", "/fft?window=hann", TONE),
    ("too_large", "/spectrum?nfft=1000000000000", TONE),
    ("unsupported_format", "/fft", bytes(range(8)) * 4),
    ("not_power_of_two", "/fft", [1, 2, 3]),
    ("no_samples", "/spectrum", []),
    ("bad_sample", "/spectrum", "x\n1\n2\nthree\n4\n"),
    ("missing_sample", "/fft", [1, None]),
    ("length_mismatch", "/ifft", {"re": [1, 2], "im": [1]}),
    ("many_channels", "/fft", {"x": [1, 2], "y": [4, 3]}),
    ("bad_time", "/spectrum", {"time": [0, 1, 1, 2], "x": [1, 2, 3, 4]}),
    ("overflow", "/fft", [1e308, 1e308]),
])
def test_errors(fftd, code, path, body):
    reply = fftd.post(path, body, {"Content-Type": "application/octet-stream"})
    assert reply.json()["code"] == code
    check_reply(path, reply)


def test_streams():
    with Daemon(env={"FFTD_API_KEY": "key"}) as daemon:
        def ask(method, path, body=None):
            reply = daemon.request(method.upper(), path.format(name="pump"), body, {"Authorization": "Bearer key"})
            if reply.status != 204:
                check_reply(path, reply, method)
            return reply

        stream = "/streams/{name}"
        for method in ("post", "put"):
            operation = PATHS[stream][method]
            example, shown = (part["content"]["application/json"]["examples"]["pump"]["value"]
                              for part in (operation["requestBody"], operation["responses"]["200"]))
            assert {**ask(method, stream, example).json(), "token": None} == {**shown, "token": None}
        table = "t,x (V),y,note\n" + "".join(f"{i},{x},{TONE[-i]},ok\n" for i, x in enumerate(TONE))
        assert [ask("post", stream, table).status, ask("put", stream + "?auto", table).status] == [409, 200]
        reads = [path + "?channel=1" * path.endswith("fft") for path in PATHS if path.startswith(stream)]
        assert {ask("get", path).status for path in reads} == {200}
        assert ask("delete", stream).status == 204
        assert {ask("get", path).status for path in reads} == {404}


def test_errors_of_the_server_itself():
    with Daemon("--timeout", "1", env={"FFTD_API_KEY": "key"}) as daemon, daemon.connect() as stalled:
        stalled.sendall(b"POST /fft HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer key\r\nContent-Length: 9\r\n\r\n[")
        response = HTTPResponse(stalled)
        response.begin()
        replies = [Reply.read(response), daemon.post("/fft", [1]), daemon.get("/fft"), daemon.get("/nowhere")]
    assert [reply.status for reply in replies] == [408, 401, 405, 404]
    for path, reply in zip(["/fft", "/fft", "/fft", "/"], replies):
        check_reply(path, reply)


def test_draining():
    with Daemon("--drain-delay", "60") as daemon:
        daemon.process.terminate()
        wait_until(lambda: daemon.get("/readyz").status == 503, "draining")
        check_reply("/readyz", daemon.get("/readyz"))
        daemon.process.kill()
        daemon.process.wait()
