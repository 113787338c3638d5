// Grafana's recipes in docs/dashboards.md, without Grafana.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { ROOT, startFftd } from "./servers.js";
import { tones } from "./signals.js";

const HOUR_MS = 3_600_000;

const fftd = await startFftd();
after(fftd.stop);

const read = (path) => readFileSync(join(ROOT, path), "utf8").replaceAll("http://localhost:8080", fftd.url);

/** As a panel gets it: each field has functions, and a state that refers back to the frame. */
function frameOf(host, values) {
  const times = values.map((_, hour) => Date.UTC(2024, 0, 1) + hour * HOUR_MS);
  const fields = [
    { name: "Time", type: "time", config: { interval: HOUR_MS }, values: times },
    { name: "load", type: "number", config: {}, labels: { host }, values },
  ];
  const frame = { refId: "A", fields, length: values.length };
  for (const field of fields)
    Object.assign(field, { display: String, state: { scopedVars: { __dataContext: { value: { frame, field } } } } });
  return frame;
}

test("the Business Charts script, called as the panel calls it", async () => {
  const [, lastLine] = /^ +(return spectrumChart.*)$/m.exec(read("docs/dashboards.md"));
  const script = new Function("context", read("docs/recipes/grafana-panel.js") + lastLine);
  const run = (series) => script({ panel: { data: { series } } });
  const { series } = await run([frameOf("a", tones(240, 24, [1, 3])), frameOf("b", tones(240, 24, [2, 5]))]);
  assert.deepEqual(
    series.map(({ name, markPoint: { data } }) => [name, data[0].value, data[0].coord[1].toFixed(2)]),
    [
      ['load{host="a"}', "24.0", "3.00"],
      ['load{host="b"}', "12.0", "5.00"],
    ],
  );
  await assert.rejects(run([]), /samples|empty/);
});

test("Infinity's URL gives flat rows of numbers, with rising frequencies", async () => {
  const body = JSON.stringify(tones(2000, 100, [10, 2]));
  await fetch(`${fftd.url}/streams/pump?sample_rate=100`, { method: "POST", body });
  const [url] = /http:[^`]*layout=rows/.exec(read("docs/dashboards.md"));
  const rows = await (await fetch(url)).json();
  assert.equal(rows.length, 501);
  assert.ok(
    rows.every(
      (row, at) => Object.values(row).every(Number.isFinite) && row.frequency > (rows[at - 1]?.frequency ?? -1),
    ),
  );
  assert.equal(
    Object.values(rows[100])
      .map((value) => value.toFixed(2))
      .join(),
    "10.00,2.00",
  );
});
