"""Replies in the shapes that each system documents. tests/prometheus tries a real one."""
from datetime import datetime, timezone

import pytest

from input_support import EPOCH_S, X, Y, decode

TIMES = [EPOCH_S + 20 * i for i in range(len(X))]
TIMES_MS = [1000 * t for t in TIMES]
RATE_HZ = 1 / 20


def prometheus(*series, **envelope):
    result = [{"metric": labels, "values": [[t, str(value)] for t, value in zip(times, values)]}
              for labels, times, values in series]
    return {"status": "success", "data": {"resultType": "matrix", "result": result}, **envelope}


def influx(*series, **result):
    return {"results": [{"statement_id": 0, "series": series, **result}]}


def grafana_frame(name, labels, values):
    fields = [{"name": "Time", "type": "time", "typeInfo": {"frame": "time.Time"}},
              {"name": name, "type": "number", "typeInfo": {"frame": "float64", "nullable": True}, "labels": labels}]
    return {"schema": {"refId": "A", "fields": fields}, "data": {"values": [TIMES_MS, values]}}


def test_prometheus(fftd):
    reply = prometheus(({"__name__": "load", "host": "a"}, TIMES, X), ({"host": "b", "cpu": "0"}, TIMES, Y))
    decode(fftd, reply).check({'load{host="a"}': X, '{host="b",cpu="0"}': Y}, RATE_HZ)
    decode(fftd, reply, "channel=%7Bhost=%22b%22,cpu=%220%22%7D").check({'{host="b",cpu="0"}': Y}, RATE_HZ)
    decode(fftd, prometheus(({}, [t + 0.781 for t in TIMES], X))).check(X, RATE_HZ)
    decode(fftd, prometheus(({}, TIMES, X), warnings=["partial"])).check(X, RATE_HZ, {"source_warning"})


def test_series_are_put_on_one_grid(fftd):
    reply = prometheus(({"__name__": "late"}, TIMES[2:], X[2:]), ({"__name__": "early"}, TIMES[:-1], Y[:-1]))
    decoded = decode(fftd, reply)
    decoded.check({"late": X[2:3] * 2 + X[2:], "early": Y[:-1] + Y[-2:-1]}, RATE_HZ, {"gaps_filled"})
    assert decoded.filled == {"late": 2, "early": 1}


def test_graphite(fftd):
    reply = [{"target": name, "tags": {"name": name}, "datapoints": list(zip(values, TIMES))}
             for name, values in (("web.load", X), ("db.load", [*Y[:-1], None]))]
    decode(fftd, reply).check({"web.load": X, "db.load": Y[:-1] + Y[-2:-1]}, RATE_HZ, {"gaps_filled"})


@pytest.mark.parametrize("spell", [
    lambda t: datetime.fromtimestamp(t, timezone.utc).strftime("%Y-%m-%dT%H:%M:%S.702900257Z"),
    lambda t: t * 10**9 + 702900257, lambda t: t * 1000, lambda t: t,
], ids=["rfc3339", "ns", "ms", "s"])
def test_influxdb(fftd, spell):
    series = {"name": "cpu", "columns": ["time", "x", "y"], "values": list(zip(map(spell, TIMES), X, Y))}
    decode(fftd, influx(series)).check({"x": X, "y": Y}, RATE_HZ)
    grouped = [{"name": "cpu", "tags": {"host": host}, "columns": ["time", "mean"], "values": list(zip(TIMES, values))}
               for host, values in (("a", X), ("b", Y))]
    decode(fftd, influx(*grouped)).check({'cpu{host="a"}.mean': X, 'cpu{host="b"}.mean': Y}, RATE_HZ)


def test_a_partial_influxdb_reply_is_warned_of(fftd):
    series = {"name": "cpu", "columns": ["time", "value"], "values": list(zip(TIMES, X))}
    for reply in influx(series, partial=True), influx({**series, "partial": True}):
        decode(fftd, reply).check({"cpu": X}, RATE_HZ, {"source_warning"})


def test_grafana(fftd):
    frames = [grafana_frame("load", {"host": "a"}, X), grafana_frame("load", {"host": "b"}, Y)]
    for reply in {"results": {"A": {"status": 200, "frames": frames}}}, frames:
        decode(fftd, reply).check({'load{host="a"}': X, 'load{host="b"}': Y}, RATE_HZ)
    in_a_plugin = {"name": "load", "fields": [{"name": "Time", "type": "time", "values": TIMES_MS},
                                              {"name": "Value", "type": "number", "values": X}]}
    decode(fftd, in_a_plugin).check({"load": X}, RATE_HZ)


def test_grafana_nanoseconds(fftd):
    frame = grafana_frame("x", {}, X)
    frame["data"] = {"values": [[TIMES_MS[0] + i // 4 for i in range(8)], X],
                     "nanos": [[0, 250e3, 500e3, 750e3] * 2, None]}
    decode(fftd, frame).check({"x": X}, 4000)


def test_a_partial_victoriametrics_reply_is_warned_of(fftd):
    decode(fftd, prometheus(({}, TIMES, X), isPartial=True)).check(X, RATE_HZ, {"source_warning"})
    decode(fftd, prometheus(({}, TIMES, X), isPartial=False)).check(X, RATE_HZ)


def test_grafana_notices_are_passed_on(fftd):
    frame = grafana_frame("x", {}, X)
    frame["schema"]["meta"] = {"notices": [{"severity": "warning", "text": "Results have been limited to 8"}]}
    [warning] = fftd.ok("/spectrum?peaks=0", frame)["warnings"]
    assert warning["code"] == "source_warning" and "limited to 8" in warning["detail"]


@pytest.mark.parametrize("marks", [
    {"name": "exemplar"}, {"meta": {"custom": {"resultType": "exemplar"}}}, {"meta": {"dataTopic": "annotations"}},
    {"meta": {"type": "numeric-multi"}}, {"meta": {"custom": {"resultType": "vector"}}},
], ids=str)
def test_grafana_frames_that_are_no_series_are_skipped(fftd, marks):
    other = grafana_frame("Value", {}, [3, 4, 5])
    other["schema"].update(marks)
    other["data"]["values"][0] = [TIMES_MS[3], TIMES_MS[1], TIMES_MS[1]]
    reply = {"results": {"A": {"frames": [other, grafana_frame("x", {}, X)]}}}
    decode(fftd, reply).check({"x": X}, RATE_HZ, {"skipped_series"})
    assert "uery" in fftd.refused("/spectrum", other, 422, "no_samples")["detail"]


@pytest.mark.parametrize("labels, start", [({}, "A series with no labels"), ({"__name__": "rtt"}, "The series rtt")])
def test_histograms_are_skipped_or_refused_in_a_whole_sentence(fftd, labels, start):
    histograms = {"metric": labels, "histograms": [[t, {"count": "1", "sum": "2"}] for t in TIMES]}
    reply = prometheus(({"__name__": "x"}, TIMES, X))
    reply["data"]["result"].append(histograms)
    decode(fftd, reply).check({"x": X}, RATE_HZ, {"skipped_series"})
    del reply["data"]["result"][0]
    assert fftd.refused("/spectrum", reply, 422, "no_samples")["detail"].startswith(f"{start} holds histograms.")


def one_reading_in_grafana():
    short = grafana_frame("short", {}, [5])
    short["data"]["values"][0] = TIMES_MS[-1:]
    return [short, grafana_frame("x", {}, X)]


@pytest.mark.parametrize("reply", [
    prometheus(({"__name__": "short"}, TIMES[:3], Y), ({"__name__": "x"}, TIMES, X)),
    {"short": [{"ts": TIMES_MS[2], "value": "5"}], "x": [{"ts": t, "value": str(x)} for t, x in zip(TIMES_MS, X)]},
    one_reading_in_grafana(),
], ids=["Prometheus", "ThingsBoard", "Grafana"])
def test_a_series_that_covers_too_little_is_named_and_skipped(fftd, reply):
    answer = fftd.ok("/spectrum", reply)
    assert [(each["name"], each["filled"]) for each in answer["channels"]] == [("x", 0)]
    assert any("short" in warning["detail"] for warning in answer["warnings"])


def test_thingsboard(fftd):
    newest_first = {key: [{"ts": t, "value": str(value)} for t, value in zip(TIMES_MS, values)][::-1]
                    for key, values in (("temperature", X), ("humidity", Y))}
    decode(fftd, newest_first).check({"temperature": X, "humidity": Y}, RATE_HZ, {"reversed"})
    from_a_device = [{"ts": t, "values": {"temperature": x}} for t, x in zip(TIMES_MS, X)]
    decode(fftd, from_a_device).check({"values.temperature": X}, RATE_HZ)


@pytest.mark.parametrize("reply, hint", [
    ({"status": "error", "errorType": "bad_data", "error": "parse error at char 3"}, "parse error at char 3"),
    (prometheus(), "time range"),
    ({"status": "success", "data": {"resultType": "vector", "result": [{"metric": {}, "value": [1, "1"]}]}},
     "query_range"),
    ({"results": [{"statement_id": 0}]}, "time range"),
    ({"results": [{"statement_id": 0, "error": "database not found: x"}]}, "database not found"),
    ({"results": {"A": {"error": "no such host", "status": 502}}}, "no such host"),
    ({"status": 401, "message": "Token has expired", "errorCode": 11}, "Token has expired"),
    ({"error": True, "reason": "Latitude must be in range"}, "Latitude must be in range"),
    ({"error": {"code": 403, "message": "Quota exceeded"}}, "Quota exceeded"),
    ({"metric": {}, "value": [1, "1"]}, "query_range"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_reply_without_data_says_why(fftd, reply, hint):
    assert hint in fftd.refused("/spectrum", reply, 422, "no_samples")["detail"]


@pytest.mark.parametrize("infinity", ["+Inf", "-Inf"])
def test_an_infinite_prometheus_value_is_a_gap(fftd, infinity):
    decode(fftd, prometheus(({}, TIMES, [1, 2, infinity, 4]))).check([1, 2, 3, 4], RATE_HZ,
                                                                     {"infinite_values", "gaps_filled"})
    fftd.refused("/spectrum", ["1", "2", infinity, "4"], 422, "bad_sample")
