"""usage: seeds.py FOLDER

Writes each fuzzer's starting inputs into FOLDER/NAME.
"""
from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from file_seeds import binary_seeds

JSON = [
    "[1,0,-1.5e0,null,2,NaN,\"3\",4]", '{"re":[1,2],"im":[3,4],"fs":8,"n\\u00e9":{"a":[true]}}', '{"1":1,"0":2,"2":3}',
    "[[1700000000,1],[1700000010,2],[1700000030,0]]", '{"t":[0,1,2],"channels":{"x":[1,3,2],"=y":[2,0,1]}}',
    '{"ts":"2024-01-01T00:00:00Z","a":{"x":1},"v":[1,2]}\n{"ts":"2024-01-01T00:00:01Z","a":{"x":0},"v":[2,1]}\n',
    '{"x":{"1700000000":1,"1700000001":2},"y":{"1700000001":1,"1700000002":2}}',
    '{"columns":["t","x"],"data":[[0,1],[1,2]]}',
    '{"status":"success","warnings":["w"],"data":{"resultType":"matrix","result":[{"metric":{"__name__":"a","b":"c"},'
    '"values":[[1,"1"],[2,"2"]]},{"metric":{},"values":[[1.5,"1"],[2.2,"0"],[3,"1"]]}]}}',
    '[{"target":"a","datapoints":[[1,60],[null,120],[2,180]]}]',
    '[{"name":"a","data":[1,2]},{"label":"b","data":[2,1]}]',
    '{"results":[{"statement_id":0,"series":[{"name":"a","tags":{"h":"b"},"columns":["time","value"],'
    '"values":[[1,1],[2,0]]}]}]}',
    '{"results":{"A":{"frames":[{"schema":{"fields":[{"name":"T","type":"time"},{"name":"v","labels":{"a":"b"}}]},'
    '"data":{"values":[[1,2],[3,4]],"nanos":[[5,6],null]}}]}}}',
    '{"a":[{"ts":3,"value":"1"},{"ts":2,"value":"2"}],"b":[{"ts":2,"value":"1"},{"ts":1,"value":"5"}]}',
    '// a\n{"options":{"json_path":"/a/0"},"a":[{"dt":"5ms","unit":"g","nodata":9,"values":[1,9,2]}] /* b */}',
    '{"r":[{"timestamp":[1,2,3],"q":[{"o":[1,3,2]}],"s":[{"name":"a","data":"[1,2,1,0]"}]}],"window":"5m"}',
    '{"d":[{"key":"a","h":{"b":[{"t":1,"v":1},{"t":2,"v":0}]}},{"key":"b","h":{"b":[{"t":1,"v":2},{"t":2,"v":3}]}}]}',
    '[[{"t":1,"v":1},{"t":2,"v":0}],[{"t":3,"v":2},{"t":4,"v":3}]]', '[["t","x"],[0,"1"],[1,"0"]]',
    '{"metric":{"a":"b"},"values":[1,2],"timestamps":[1,2]}\n{"metric":{"a":"b"},"values":[0],"timestamps":[3]}',
    '{"x":{"dtype":"i2","bdata":"AQACAP\\/\\u002f"}}', '{"a":{"t":1,"x":1},"b":{"t":2,"x":0},"c":{"t":3,"x":1}}',
    '{"meta":[{"name":"t"},{"name":"x","unit":"V"},{"name":"y"}],"data":[[0,1,2],[1,0,3],[2,1,1]]}',
    "".join(f'{{"ts":{t},"samples":{[1, 0] * 9}}}\n' for t in (1, 2, 4)),
]
JSON_ROWS = [
    start + joint.join(row.replace("#", str(i)) for i in range(10, 50)) + end for start, row, joint, end in [
        ("[", '{"ts":17000000#.25,"x":-0.#,"a":{"s":"w#"},"b":true}', ",", "]"), ("", "[#, 1e#, null]", "\n", "\n"),
        ('{"metric":{},"values":[', '[17000000#,"#.5"]', ",", "]}"), ("", '{"t":"2024-01-01T00:00:#Z","v":#}', "", ""),
    ]
]
TABLES = [
    "1\n2\nNaN\n4\n", "1,2,3,4\n", 'Title\n\nTime (ms);"a ""b"""\r\nms;V\r\n0;1,5\r\n10;1.234,5\r\n30;\r\nTotal;3\r\n',
    "# fs = 2 kHz\n# x y\n1 2\n3 4 # note\n", "X,CH1,Start,Increment,\nSequence,Volt,0,1e-6\n0,1,\n1,2,\n2,0,\n",
    "Date\tTime\tx\n01/02/24\t11:59 PM\t$1\n01/03/24\t12:00 AM\t$2\n",
    "sep=|\nyear|month|x\n2001|Jan|1\n2001|Feb|0\n2001|Mar|2\n", ",0,1\n0,1.5,2.5\n1,0.5,1.5\n",
    "Record Length,2,,0,1\nSample Interval,1,,1,2\n", "t,x\n0,1\n1.3,2\n1.9,0\n3.1,1\n4,5\n",
    "date,x\n20240301,1\n20240201,2\n20240101,0\n", "time x\n23:59:59.5 1\n00:00:00.0 2\n",
    "ts,x\n1700000000000000001,1\n1700000000000000003,2\n",
    "t,site,unit,v\n0,a,K,1\n0,b,V,MM\n1,a,K,3\n1,b,V,4\n2,a,K,0\n2,b,V,1\n",
    ",table,_time,_value\n,0,2024-01-01,1\n,0,2024-01-02,2\n\n"
    ",table,_time,_value,k\n,1,2024-01-01,3,a\n,1,2024-01-02,4,a\n",
    "a,b\n1,2\nTime (s),x,event\n0,1,\n0.3,,blink\n1,2,\nrestart\n2,0,\n3,1,\n\nMax,2\nx: a legend\n",
    "t,a,t,b\n0,1,0,2\n1,2,1.5,1\n2,0,3,0\n3,1,,\n", "Q,I\n0,1\n1,0\n",
    '# t U\n0 (1 2 3)\n1 ((2) 3 4)\n2 "[3, 4, 5]"\n3 (4 5 6)\n',
    "Epoch Period (hh:mm:ss) 00:00:05\nRate,n\n1/2 kS/s,3\n32 0.01 NPTS, DT\n" + " 1.25E-02-3.50E-02 1.00E+00\n" * 10
    + "12.34567.890\n",
    "date,note,x,\n" + '2024-01-01T00:00:00Z,"ok",1.5,\r\n2024-01-01T00:00:01Z,,-2,\r\n' * 270,
]
CELLS = [
    "-1,234.5e-3", "(1 234,5)", "\u2212$5", "21.5 °C", "2024-02-29T12:00:00",
    "Tue, 5th Mar 2024 1:02:03.5 PM GMT+0100 (CET)", "31.12.99 23.59", "2024Q1", "1 days 00:00:01", "20240101T000000Z",
    "1700000000.123456789",
]
NUMBERS = [
    "0.12345678901234567,-1.5e-300,9007199254740993, 2.2250738585072011e-308 ,\n1E+22," * 5, "1,-23,456,0," * 20,
    "12.345,-0.001," * 20,
]
FORMS = ['--b\r\nContent-Disposition: form-data; name="fs"\r\n\r\n8\r\n--b\r\nContent-Disposition: form-data; '
         'name="f"; filename="a;b"\r\nContent-Type: text/csv\r\n\r\n1\n2\n\r\n--b--\r\n']
# By route, in the order of api/routes/table.c.
QUERIES = [
    "0length=exact&output=both&shift&norm=ortho&gaps=zero&digits=5", "0length=pad&sides=one&format=csv&channel=1",
    "1sides=one&n=3&length=exact", "1format=binary&out_dtype=f32", "2",
    "2window=kaiser:8.6&scale=psd&db&db_ref=2&bands=octave&phase&nfft=64&peaks=9&fs=1e3",
    "2segment=2&overlap=0.5&average=median&detrend=linear&layout=rows&bands=0.1,0.4&time_unit=ms&date_order=dmy",
    "2dtype=i8&complex&f_min=-0.2&f_max=0.3&max_points=3&window=tukey:0.2&symmetric",
    "2dtype=u8&channel_count=1&window=flattop",
    "3segment=2&hop=1&max_frames=2&format=csv&time_column=1&pairs=value_time",
    "2header_row=1&first_row=3&last_row=6&group_by=2&missing=x:ERR", "2wrapped&header_row=none", "2first_row=3&auto",
    "3format=binary&separator=comma&decimal=point", "2auto&format=text&harmonics=3", "2gaps=fit&format=svg&f_max=2",
    "2counter&unwrap=360&t_min=-3&integrate=1", "4auto&segment=2", "5auto&format=svg", "5gaps=cubic&resample=2&fs=1",
]


def main(folder: Path) -> None:
    seeds: dict[str, Sequence[str | bytes]] = {
        "api": [f"{query}\n{body}" for query in QUERIES for body in JSON + TABLES + FORMS],
        "json": JSON + JSON_ROWS, "json_rows": JSON_ROWS,
        "table": [*TABLES, "1;-2,5\r\n3;4\r\n" * 600,
                  *(TABLES[2].encode(name) for name in ("utf-16", "utf-16-be", "utf-32"))],
        "cell": CELLS, "number": NUMBERS, "form": FORMS, **binary_seeds(),
    }
    for name, inputs in seeds.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(inputs):
            (folder / name / str(number)).write_bytes(content.encode() if isinstance(content, str) else content)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
