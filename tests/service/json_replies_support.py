"""JSON in the shapes that web services, databases and libraries document, filled with two known signals.

Each case gives the body, the channels that must be among those read, and their step in seconds (None for no rate).
"""
import base64
import json
import struct
from datetime import datetime, timezone

N = 48
A = [round(20 + (i * 7 % 11) * 0.75 - (i % 3), 2) for i in range(N)]
B = [round(-3 + (i * 5 % 13) * 0.5, 2) for i in range(N)]
HOUR, DAY = 3600, 86400
S = [1_709_251_200 + HOUR * i for i in range(N)]  # from 2024-03-01
MS = [1000 * t for t in S]


def spelt(form, step=HOUR):
    return [datetime.fromtimestamp(S[0] + step * i, timezone.utc).strftime(form) for i in range(N)]


ISO, DAYS = spelt("%Y-%m-%dT%H:%M:%SZ"), spelt("%Y-%m-%d", DAY)
BOTH = {"a": A, "b": B}
SIDES = list(BOTH.items())


def lines(*values):
    return "".join(json.dumps(value) + "\n" for value in values)


def rows(make, times=ISO):
    return [make(t, a, b) for t, a, b in zip(times, A, B)]


def packed(values):
    return {"dtype": "f8", "bdata": base64.b64encode(struct.pack(f"<{len(values)}d", *values)).decode()}


def open_meteo(latitude, temperatures):
    return {"latitude": latitude, "longitude": 13.4, "generationtime_ms": 0.03, "utc_offset_seconds": 0,
            "timezone": "GMT", "elevation": 38.0,
            "current": {"time": ISO[0], "interval": 900, "temperature_2m": 3.1},
            "hourly_units": {"time": "iso8601", "temperature_2m": "°C"},
            "hourly": {"time": spelt("%Y-%m-%dT%H:%M"), "temperature_2m": temperatures},
            "daily_units": {"time": "iso8601", "rain_sum": "mm"}, "daily": {"time": DAYS[:2], "rain_sum": [0, 1]}}


def usgs_series(site, values):
    return {"sourceInfo": {"siteName": f"RIVER {site}", "siteCode": [{"value": "083", "network": "NWIS"}],
                           "geoLocation": {"geogLocation": {"latitude": 35.8, "longitude": -106.1}}},
            "variable": {"variableName": "Streamflow", "unit": {"unitCode": "ft3/s"}, "noDataValue": -999999.0,
                         "options": {"option": [{"name": "Statistic", "optionCode": "00000"}]}},
            "values": [{"value": [{"value": str(v), "qualifiers": ["A"], "dateTime": t} for t, v in zip(ISO, values)],
                        "qualifier": [{"qualifierCode": "A", "qualifierID": 0}], "method": [{"methodID": 101}]}],
            "name": site}


def buckets(values):
    return {"buckets": [{"key_as_string": t, "key": ms, "doc_count": 6, "load": {"value": v}}
                        for t, ms, v in zip(ISO, MS, values)]}


def elasticsearch(**parts):
    return {"took": 5, "timed_out": False, "_shards": {"total": 1, "successful": 1, "skipped": 0, "failed": 0},
            "hits": {"total": {"value": 288, "relation": "eq"}, "max_score": None, "hits": []}, **parts}


def influx_chunk(part, **more):
    series = {"name": "cpu", "columns": ["time", "value"], "values": list(zip(ISO, A))[part], **more}
    return {"results": [{"statement_id": 0, "series": [series], **more}]}


PLOT_LAYOUT = {"template": {"data": {"heatmap": [{"colorscale": [[i / 99, "#0d0887"] for i in range(100)]}]}},
               "xaxis": {"anchor": "y", "domain": [0.0, 1.0]}}
FIRST, SECOND = slice(N // 2), slice(N // 2, N)

CASES = {
    "Open-Meteo": (open_meteo(52.5, A), {"temperature_2m": A}, HOUR),
    "Open-Meteo, two places": ([open_meteo(52.5, A), open_meteo(48.1, B)],
                               {"temperature_2m": A, "temperature_2m_2": B}, HOUR),
    "USGS": ({"name": "ns1:timeSeriesResponseType", "nil": False, "value": {
        "queryInfo": {"note": [{"value": "[ALL]", "title": "filter:sites"}] * 7},
        "timeSeries": [usgs_series(*side) for side in SIDES]}}, BOTH, HOUR),
    "NOAA tides": ({"metadata": {"id": "9414290", "name": "San Francisco", "lat": "37.8", "lon": "-122.4"},
                    "data": rows(lambda t, a, b: {"t": t, "v": str(a), "s": str(b), "f": "0,0,0,0", "q": "v"},
                                 spelt("%Y-%m-%d %H:%M"))}, {"v": A, "s": B}, HOUR),
    "NOAA space weather": ([["time_tag", "density", "speed"],
                            *rows(lambda t, a, b: [t, str(a), str(b)], spelt("%Y-%m-%d %H:%M:%S.000"))],
                           {"density": A, "speed": B}, HOUR),
    "NOAA climate data": ({"metadata": {"resultset": {"offset": 1, "count": 96, "limit": 1000}}, "results": [
        {"date": t + "T00:00:00", "datatype": name, "station": "GHCND:US1", "attributes": ",,W,", "value": values[i]}
        for i, t in enumerate(DAYS) for name, values in SIDES]}, BOTH, DAY),
    "weather.gov": ({"@context": ["https://geojson.org/", {"@version": "1.1"}], "type": "FeatureCollection",
                     "features": rows(lambda t, a, b: {
                         "id": f"obs/{t}", "geometry": {"type": "Point", "coordinates": [-73.9, 40.7]},
                         "properties": {"timestamp": t, "temperature": {"unitCode": "wmoUnit:degC", "value": a},
                                        "cloudLayers": [{"base": {"value": 610}, "amount": "OVC"}]}})[::-1]},
                    {"properties.temperature.value": A}, HOUR),
    "OpenWeather": ({"cod": "200", "message": 0, "cnt": N, "city": {"id": 1, "name": "Zocca", "sunrise": S[0]},
                     "list": [{"dt": s, "main": {"temp": a}, "weather": [{"id": 500, "main": "Rain"}], "dt_txt": t}
                              for s, t, a in zip(S, spelt("%Y-%m-%d %H:%M:%S"), A)]}, {"main.temp": A}, HOUR),
    "days of hours": ({"location": {"name": "Oslo", "lat": 59.9}, "forecast": {"forecastday": [
        {"date": DAYS[day], "date_epoch": S[24 * day], "day": {"maxtemp_c": 9.5},
         "hour": rows(lambda t, a, b: {"time": t, "temp_c": a})[24 * day:24 * day + 24]} for day in range(2)]}},
        {"temp_c": A}, HOUR),
    "NASA POWER": ({"type": "Feature", "geometry": {"type": "Point", "coordinates": [0, 0, 5]},
                    "properties": {"parameter": {name: dict(zip(spelt("%Y%m%d", DAY), v)) for name, v in SIDES}},
                    "header": {"fill_value": -999, "start": "20240301"}, "messages": [],
                    "parameters": {"a": {"units": "C"}, "b": {"units": "m/s"}}}, BOTH, DAY),
    "Elasticsearch histogram": (elasticsearch(aggregations={"hourly": buckets(A)}), {"load.value": A}, HOUR),
    "Elasticsearch terms": (elasticsearch(aggregations={"hosts": {"sum_other_doc_count": 0, "buckets": [
        {"key": name, "doc_count": 288, "hourly": buckets(values)} for name, values in SIDES]}}),
        {"a.load.value": A, "b.load.value": B}, HOUR),
    "Elasticsearch hits": (elasticsearch(hits={"max_score": None, "hits": rows(lambda t, a, b: {
        "_index": "logs", "_id": f"x{t}", "_score": None, "_source": {"@timestamp": t, "cpu": a}})}),
        {"_source.cpu": A}, HOUR),
    "CloudWatch data": ({"MetricDataResults": [
        {"Id": f"m_{name}", "Label": name, "Timestamps": ISO[::-1], "Values": values[::-1], "StatusCode": "Complete"}
        for name, values in SIDES], "Messages": []}, BOTH, HOUR),
    "CloudWatch statistics": ({"Label": "CPUUtilization", "Datapoints": [
        {"Timestamp": ISO[i * 29 % N], "Average": A[i * 29 % N], "Unit": "Percent"} for i in range(N)]},
        {"Average": A}, HOUR),
    "Azure Monitor": ({"cost": 59, "interval": "PT1H", "value": [
        {"id": f"/metrics/{name}", "name": {"value": name, "localizedValue": name.upper()}, "unit": "Percent",
         "timeseries": [{"metadatavalues": [], "data": [{"timeStamp": t, "average": v} for t, v in zip(ISO, values)]}]}
        for name, values in SIDES]}, {"/metrics/a.average": A, "/metrics/b.average": B}, HOUR),
    "Google Cloud Monitoring": ({"unit": "1", "timeSeries": [
        {"metric": {"labels": {"instance_name": name}, "type": "cpu/utilization"}, "metricKind": "GAUGE",
         "points": [{"interval": {"startTime": t, "endTime": t}, "value": {"doubleValue": v}}
                    for t, v in zip(ISO, values)][::-1]} for name, values in SIDES]},
        {"a.value.doubleValue": A, "b.value.doubleValue": B}, HOUR),
    "VictoriaMetrics export": (lines(*({"metric": {"__name__": name}, "values": values[part], "timestamps": MS[part]}
                                       for name, values in SIDES for part in (FIRST, SECOND))), BOTH, HOUR),
    "InfluxDB in chunks": (lines(influx_chunk(FIRST, partial=True), influx_chunk(SECOND)), {"cpu": A}, HOUR),
    "OpenTSDB": ([{"metric": "load", "tags": {"host": name}, "aggregateTags": [], "dps": dict(zip(S, values))}
                  for name, values in SIDES], {"a.dps": A, "b.dps": B}, HOUR),
    "Datadog": ({"status": "ok", "res_type": "time_series", "from_date": MS[0], "group_by": ["host"], "message": "",
                 "series": [{"metric": "load", "scope": name, "interval": HOUR, "length": N, "start": MS[0],
                             "unit": [{"name": "percent", "scale_factor": 1.0}, None], "tag_set": [f"host:{name}"],
                             "pointlist": [[float(t), v] for t, v in zip(MS, values)]} for name, values in SIDES]},
                BOTH, HOUR),
    "Datadog v2": ({"data": {"type": "timeseries_response", "attributes": {
        "series": [{"group_tags": [], "query_index": i} for i in range(2)], "times": MS, "values": [A, B]}}},
        {"2": A, "3": B}, HOUR),
    "Netdata": ({"labels": ["time", "a", "b"], "data": list(zip(S, A, B))[::-1]}, BOTH, HOUR),
    "Zabbix": ({"jsonrpc": "2.0", "id": 1, "result": rows(
        lambda t, a, b: {"itemid": "23296", "clock": str(t), "value": str(a), "ns": "563157632"}, S)},
        {"result": A}, HOUR),
    "ClickHouse": ({"meta": [{"name": name, "type": "Float64"} for name in ("ts", "a", "b")],
                    "data": list(zip(spelt("%Y-%m-%d %H:%M:%S"), A, B)), "rows": N,
                    "statistics": {"elapsed": 0.001}}, BOTH, HOUR),
    "Kusto": ({"tables": [{"name": "PrimaryResult", "rows": list(zip(ISO, A, B)),
                           "columns": [{"name": name, "type": "real"} for name in ("TimeGenerated", "a", "b")]}]},
              BOTH, HOUR),
    "Google Sheets": ({"range": "Sheet1!A1:C49", "majorDimension": "ROWS",
                       "values": [["When", "a", "b"], *rows(lambda t, a, b: [t, str(a), str(b)])]}, BOTH, HOUR),
    "Firebase": ({f"-Nq{i:03}": row for i, row in enumerate(rows(lambda t, a, b: {"ts": t, "a": a, "b": b}, MS))},
                 BOTH, HOUR),
    "MongoDB export": (lines(*rows(lambda t, a, b: {"_id": {"$oid": f"f{t}"}, "at": {"$date": t}, "a": a})),
                       {"a": A}, HOUR),
    "Home Assistant": ([[{"entity_id": name, "state": str(v), "last_changed": t, "last_updated": t,
                          "attributes": {"unit_of_measurement": "W"}} for t, v in zip(ISO, values)]
                        for name, values in SIDES], {"a.state": A, "b.state": B}, HOUR),
    "Home Assistant, minimal": ([[{"state": str(v), "last_changed": t, **({} if i else {"entity_id": name})}
                                  for i, (t, v) in enumerate(zip(ISO, values))] for name, values in SIDES],
                                {"a.state": A, "b.state": B}, HOUR),
    "ThingSpeak": ({"channel": {"id": 9, "name": "house", "field1": "Light", "created_at": ISO[0]}, "feeds": [
        {"created_at": t, "entry_id": 500 + i, "field1": str(a)} for i, (t, a) in enumerate(zip(ISO, A))]},
        {"field1": A}, HOUR),
    "Fitbit intraday": ({"activities-heart": [{"dateTime": DAYS[0], "value": {"restingHeartRate": 60, "zones": [
        {"max": 90 + i, "min": 30, "name": "Fat Burn"} for i in range(4)]}}], "activities-heart-intraday": {
        "dataset": rows(lambda t, a, b: {"time": t, "value": a}, spelt("%H:%M:%S", 60)), "datasetInterval": 1,
        "datasetType": "minute"}}, {"dataset": A}, 60),
    "Fitbit days": ({"activities-heart": rows(lambda t, a, b: {"dateTime": t, "value": {
        "restingHeartRate": a, "heartRateZones": [{"max": 90 + i, "name": "Peak"} for i in range(4)]}}, DAYS)},
        {"value.restingHeartRate": A}, DAY),
    "Alpha Vantage": ({"Meta Data": {"1. Information": "Daily Prices", "3. Last Refreshed": DAYS[-1]},
                       "Time Series (Daily)": dict(rows(lambda t, a, b: (t, {"1. open": str(a), "4. close": str(b)}),
                                                        DAYS)[::-1])}, {"1. open": A, "4. close": B}, DAY),
    "Yahoo Finance": ({"chart": {"error": None, "result": [{
        "meta": {"symbol": "X", "dataGranularity": "1h", "validRanges": ["1d", "5d"], "scale": 3,
                 "tradingPeriods": [[{"start": S[0], "end": S[8]}], [{"start": S[24], "end": S[32]}]]},
        "timestamp": S, "indicators": {"quote": [{"open": A, "close": B}], "adjclose": [{"adjclose": B}]}}]}},
        {"open": A, "close": B, "adjclose": B}, HOUR),
    "Binance": (rows(lambda t, a, b: [t, str(a), str(b), t + 3599999, 308], MS), {"2": A, "3": B}, HOUR),
    "CoinGecko": ({name: list(zip(MS, values)) for name, values in SIDES}, BOTH, HOUR),
    "Kraken": ({"error": [], "result": {"XBTUSD": rows(lambda t, a, b: [t, str(a), str(b)], S), "last": S[-1]}},
               {"XBTUSD": A, "XBTUSD_2": B}, HOUR),
    "Nasdaq Data Link": ({"dataset": {"id": 1, "name": "X", "frequency": "daily", "column_names": ["Date", "a", "b"],
                                      "data": list(zip(DAYS, A, B))[::-1]}}, BOTH, DAY),
    "FRED": ({"units": "lin", "output_type": 1, "file_type": "json", "count": N, "offset": 0, "observations": rows(
        lambda t, a, b: {"realtime_start": DAYS[-1], "realtime_end": DAYS[-1], "date": t, "value": str(a)}, DAYS)},
        {"observations": A}, DAY),
    "World Bank": ([{"page": 1, "pages": 1, "total": N}, [
        {"country": {"id": "NO", "value": "Norway"}, "date": str(1970 + i), "value": a}
        for i, a in enumerate(A)][::-1]],
        {"NO": A}, 365.25 * DAY),
    "EIA": ({"response": {"total": "96", "frequency": "hourly", "data": [
        {"period": t, "respondent": name, "value": str(values[i]), "value-units": "MWh"}
        for i, t in enumerate(spelt("%Y-%m-%dT%H")) for name, values in SIDES]}, "apiVersion": "2.1"}, BOTH, HOUR),
    "Energy-Charts": ({"unix_seconds": S, "production_types": [{"name": name, "data": v} for name, v in SIDES],
                       "deprecated": False}, BOTH, HOUR),
    "aWATTar": ({"object": "list", "data": rows(lambda t, a, b: {
        "start_timestamp": t, "end_timestamp": t + 3600000, "marketprice": a, "unit": "Eur/MWh"}, MS)},
        {"marketprice": A}, HOUR),
    "pages of a REST API": (lines(*({"count": N, "next": f"?page={page}", "results": rows(
        lambda t, a, b: {"consumption": a, "interval_start": t})[part]} for page, part in enumerate((FIRST, SECOND)))),
        {"consumption": A}, HOUR),
    "Sensor Logger": ([{"sensor": name, "time": str(S[0] * 10**9 + i * 10**7), "seconds_elapsed": str(i / 100),
                        "x": str(v)} for name, values in SIDES for i, v in enumerate(values)],
                      {"a.x": A, "b.x": B}, 0.01),
    "Sensor Logger push": ({"messageId": 0, "deviceId": "d", "payload": [
        {"name": "accelerometer", "time": S[0] * 10**9 + i * 10**7, "values": {"x": a, "y": b}}
        for i, (a, b) in enumerate(zip(A, B))]}, {"values.x": A, "values.y": B}, 0.01),
    "phyphox": ({"buffer": {name: {"size": 0, "updateMode": "full", "buffer": values}
                            for name, values in (*SIDES, ("acc_time", [i / 50 for i in range(N)]))},
                 "status": {"session": "f1", "measuring": True}}, BOTH, 0.02),
    "Edge Impulse": ({"protected": {"ver": "v1", "alg": "none"}, "signature": "0", "payload": {
        "device_type": "phone", "interval_ms": 16, "values": list(zip(A, B, A)),
        "sensors": [{"name": name, "units": "m/s2"} for name in "abc"]}}, {**BOTH, "c": A}, 0.016),
    "packets": (lines(*({"ts": MS[0] + 240 * i, "seq": i, "samples": A[24 * i:24 * i + 24]} for i in range(2))),
                {"samples": A}, 0.01),
    "pandas split": ({"columns": ["a", "b"], "index": MS, "data": list(zip(A, B))}, BOTH, HOUR),
    "pandas series": ({"name": "a", "index": ISO, "data": A}, {"samples": A}, HOUR),
    "pandas table": ({"schema": {"fields": [{"name": "index", "type": "datetime"}, {"name": "a", "type": "number"}],
                                 "primaryKey": ["index"], "pandas_version": "1.4.0"},
                      "data": rows(lambda t, a, b: {"index": t, "a": a})}, {"a": A}, HOUR),
    "xarray": ({"coords": {"time": {"dims": ["time"], "attrs": {}, "data": ISO}}, "attrs": {}, "dims": {"time": N},
                "data_vars": {name: {"dims": ["time"], "attrs": {"units": "K"}, "data": v} for name, v in SIDES}},
               BOTH, HOUR),
    "Plotly": ({"data": [{"type": "scatter", "name": name, "x": ISO, "y": values} for name, values in SIDES],
                "layout": PLOT_LAYOUT}, {"a.y": A, "b.y": B}, HOUR),
    "Plotly with typed arrays": (json.dumps({"data": [{"type": "scatter", "x": ISO, "y": packed(A)}],
                                             "layout": PLOT_LAYOUT}).replace("/", "\\u002f"), {"y": A}, HOUR),
    "Chart.js": ({"type": "line", "data": {"labels": ISO, "datasets": [
        {"label": name, "data": values, "borderWidth": 1} for name, values in SIDES]},
        "options": {"responsive": True, "layout": {"padding": 2}}}, BOTH, HOUR),
    "ECharts": ({"xAxis": {"type": "category", "data": DAYS}, "yAxis": {"type": "value"},
                 "series": [{"name": name, "type": "line", "data": values} for name, values in SIDES]}, BOTH, DAY),
    "Highcharts": ({"title": {"text": "T"}, "series": [{"name": name, "color": "red", "data": list(zip(MS, values))}
                                                       for name, values in SIDES]}, BOTH, HOUR),
    "GraphQL": ({"data": {"viewer": {"homes": [{"consumption": {"edges": rows(
        lambda t, a, b: {"cursor": "c", "node": {"from": t, "kwh": a}})}}]}}}, {"node.kwh": A}, HOUR),
    "an object for each sensor": ({name: {"unit": "g", "dt": 0.25, "values": values} for name, values in SIDES},
                                  BOTH, 0.25),
    "weather.gov forecast": ({"properties": {name: {"uom": "wmoUnit:degC", "values": [
        {"validTime": f"{t}/PT1H", "value": v} for t, v in zip(ISO, values)]} for name, values in SIDES}}, BOTH, HOUR),
    "SMHI": ({"timeSeries": [{"validTime": t, "parameters": [
        {"name": name, "values": [values[i]]} for name, values in SIDES[::1 if i % 7 else -1]]}
        for i, t in enumerate(ISO)]}, {"parameters.a.values.1": A, "parameters.b.values.1": B}, HOUR),
    "BigQuery": ({"rows": rows(lambda t, a, b: {"f": [{"v": t}, {"v": str(a)}]})}, {"f.2.v": A}, HOUR),
    "Strava": ([{"type": "time", "data": list(range(0, 2 * N, 2))}, {"type": "watts", "data": A}], {"watts": A}, 2),
    "Home Assistant statistics": ({name: [{"start": t, "mean": v} for t, v in zip(MS, values)]
                                   for name, values in SIDES}, {"a.mean": A, "b.mean": B}, HOUR),
    "lists keyed by time": (dict(zip(ISO, zip(A, B))), {"1": A, "2": B}, HOUR),
    "small packets": ([{"ts": MS[0] + 80 * i, "samples": A[8 * i:8 * i + 8]} for i in range(6)], {"samples": A}, 0.01),
    "typed arrays": ({"time": MS, **{name: dict(enumerate(values)) for name, values in SIDES}}, BOTH, HOUR),
    "lists in strings": ({"time": json.dumps(MS), "a": json.dumps(A)}, {"a": A}, HOUR),
    "axes beside times": ({"acc": list(zip(A, B, A)), "timestamps": ISO}, {"acc": A, "acc_2": B}, HOUR),
}
