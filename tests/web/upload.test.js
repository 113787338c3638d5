// How often the analyser sends its data, and what it leaves on the server.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { choose, openFile, peakRows, settle, withPage } from "./browser.js";
import { PATIENCE_MS, startFftd } from "./servers.js";
import { mainsCsv } from "./signals.js";
import { browser, fftd, pageTest } from "./suite.js";

/** Collects the requests that have a body. */
function uploadsOf(page) {
  const uploads = [];
  page.on("request", (request) => {
    if (["PUT", "POST"].includes(request.method()))
      uploads.push({ method: request.method(), url: new URL(request.url()) });
  });
  return uploads;
}

async function waitUntilGone({ url }) {
  for (
    const deadline = Date.now() + PATIENCE_MS;
    (await fetch(fftd.url + url.pathname)).status !== 404;
    await sleep(20)
  )
    assert.ok(Date.now() < deadline, `${url.pathname} is still there`);
}

pageTest("a file is sent once, again only to be decoded otherwise, and deleted on leaving", async (page) => {
  const uploads = uploadsOf(page);
  await openFile(page, "mains.csv", mainsCsv());
  await choose(page, "Level", "Linear");
  await page.getByRole("button", { name: "Zoom out" }).click();
  await page.getByLabel("Sample rate").fill("2k");
  assert.equal((await peakRows(page))[0][1], "100 Hz");
  assert.equal(uploads.length, 1);
  assert.match(uploads[0].url.pathname, /^\/streams\/page-[0-9a-f]{32}$/);

  await page.getByLabel("Sample rate").fill("");
  await page.getByText("Reading the data").click();
  await page.getByLabel("Time unit").selectOption("ms");
  await page.getByRole("button", { name: "Full range" }).click();
  assert.equal((await peakRows(page))[0][1], "50 kHz");
  assert.deepEqual(
    uploads.map(({ method }) => method),
    ["PUT", "PUT"],
  );
  await waitUntilGone(uploads[0]);
  assert.ok((await fetch(fftd.url + uploads[1].url.pathname)).ok);
  await page.goto(`${fftd.url}/reference`);
  await waitUntilGone(uploads[1]);
});

pageTest("a stream that the server has dropped is sent again, and a bad file only once", async (page) => {
  const uploads = uploadsOf(page);
  await openFile(page, "mains.csv", mainsCsv());
  await fetch(uploads[0].url, { method: "DELETE" });
  await page.getByLabel("Sample rate").fill("2k");
  assert.equal((await peakRows(page))[0][1], "100 Hz");
  await openFile(page, "broken.json", "[1,2,");
  assert.deepEqual(
    uploads.map(({ method }) => method),
    ["PUT", "PUT", "PUT"],
  );
});

for (const [state, maxStreams] of Object.entries({ off: "0", full: "1" })) {
  test(`with streams ${state} it posts, but not to switch between dB and linear`, async (context) => {
    const server = await startFftd(["--max-streams", maxStreams]);
    context.after(server.stop);
    await fetch(`${server.url}/streams/other`, { method: "PUT", body: "[1,2,3]" });
    await withPage(browser, server.url, async (page) => {
      await settle(page);
      const uploads = uploadsOf(page);
      await openFile(page, "mains.csv", mainsCsv());
      await choose(page, "Level", "Linear");
      assert.deepEqual(await peakRows(page), [["volts", "50 Hz", "20 ms", "2"]]);
      assert.deepEqual(
        uploads.slice(1).map(({ method, url }) => `${method} ${url.pathname}`),
        ["POST /signal", "POST /spectrum", "POST /spectrogram"],
      );
    });
  });
}
