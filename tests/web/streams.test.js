// The live page of docs/streams.md, on another origin, with a real EventSource.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { launch } from "./browser.js";
import { PATIENCE_MS, ROOT, startFftd, startServer } from "./servers.js";

const RATE_HZ = 1000;

async function postTone(url, frequencyHz) {
  const samples = Array.from(
    { length: 2 * RATE_HZ },
    (_, at) => 3 * Math.sin((2 * Math.PI * frequencyHz * at) / RATE_HZ),
  );
  const body = JSON.stringify(samples);
  assert.ok((await fetch(`${url}/streams/pump?sample_rate=${RATE_HZ}`, { method: "POST", body })).ok);
}

test("the live page waits for its stream, follows it, and carries on by itself across a restart", async (context) => {
  // The page comes back during the drain, and must be told to try again in a way that EventSource obeys.
  let fftd = await startFftd(["--drain-delay", "2"]);
  const { url } = fftd;
  const site = await startServer((request, response) => {
    const [name, type] = request.url === "/live.js" ? ["live.js", "text/javascript"] : ["live.html", "text/html"];
    const text = readFileSync(join(ROOT, "docs/recipes", name), "utf8");
    response.setHeader("Content-Type", type).end(text.replace("http://localhost:8080", url));
  });
  const browser = await launch();
  context.after(() => Promise.all([browser.close(), site.stop(), fftd.stop()]));
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  const shows = (text) => page.getByRole("status").filter({ hasText: text }).waitFor();

  await page.goto(site.url);
  await shows("Waiting for samples");
  await postTone(url, 50);
  await shows("3.00 at 50.0 Hz");
  await postTone(url, 120);
  await shows("3.00 at 120.0 Hz");

  await fftd.stop();
  await shows("Reconnecting");
  fftd = await startFftd(["--port", new URL(url).port]);
  await postTone(url, 80);
  await shows("3.00 at 80.0 Hz");

  const remove = async (stream) => (await fetch(stream, { method: "DELETE" })).status;
  assert.equal(await page.evaluate(remove, `${url}/streams/pump`), 204);
  await shows('There is no stream "pump"');
});
