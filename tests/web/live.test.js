// The analyser's live view of a stream.
import assert from "node:assert/strict";
import { test } from "node:test";
import { axisLabels, withPage } from "./browser.js";
import { startFftd } from "./servers.js";
import { tones } from "./signals.js";
import { browser, fftd, pageTest } from "./suite.js";

const RATE_HZ = 8192;
const KEY = "not-in-the-link";

async function postTone(url, hertz, headers) {
  const body = JSON.stringify(tones(2 * RATE_HZ, RATE_HZ, [hertz, 1]));
  assert.ok((await fetch(`${url}/streams/pump?sample_rate=${RATE_HZ}`, { method: "POST", body, headers })).ok);
}

async function watchPump(page) {
  await page.getByRole("button", { name: "Live stream" }).click();
  await page.getByLabel("The name that your sensor writes to").fill("pump");
  await page.keyboard.press("Enter");
}

const showsPeak = (page, text) => page.locator("#peak-list tbody tr:first-child", { hasText: text }).waitFor();

/** Where one row of a chart's painting is brightest, as a share of the width. */
function brightestAt(page, panel, rowShare) {
  return page.locator(`${panel} .painting`).evaluate((canvas, share) => {
    const { data } = canvas.getContext("2d").getImageData(0, Math.floor(share * canvas.height), canvas.width, 1);
    const greens = data.filter((_, at) => at % 4 === 1);
    return greens.indexOf(Math.max(...greens)) / canvas.width;
  }, rowShare);
}

pageTest("it waits for a stream, follows it on a waterfall, holds its maximum, and pauses", async (page) => {
  await watchPump(page);
  await page.getByText("Waiting for the first samples of “pump”").waitFor();
  await postTone(fftd.url, 1024);
  await showsPeak(page, "1.024 kHz");
  await page.getByRole("button", { name: "Max hold" }).click();
  await page.locator('#bench[aria-busy="false"]').waitFor();
  await postTone(fftd.url, 3072);
  await showsPeak(page, "3.072 kHz");
  await page.getByRole("heading", { name: "Waterfall" }).waitFor();
  await page.locator("#spectrogram .dygraph-axis-label-y", { hasText: "−3 s" }).waitFor();
  assert.ok((await axisLabels(page, "#spectrogram")).includes("2 kHz"));
  const shares = [await brightestAt(page, "#spectrogram", 0.2), await brightestAt(page, "#spectrogram", 0.8)];
  assert.deepEqual(
    shares.map((share) => Math.round(16 * share)),
    [12, 4],
    "the newest is at the top",
  );
  const firstHeld = await page.locator("#spectrum .painting").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, Math.floor(canvas.height / 4), canvas.width, 1);
    return new Uint32Array(data.buffer).findIndex(Boolean) / canvas.width;
  });
  assert.equal(Math.round(16 * firstHeld), 4, "the first tone is held");

  await page.getByRole("button", { name: "Pause" }).click();
  await page.locator('#bench[aria-busy="false"]').waitFor();
  await postTone(fftd.url, 512);
  await page.waitForTimeout(400);
  await showsPeak(page, "3.072 kHz");
  await page.getByRole("button", { name: "Pause" }).click();
  await showsPeak(page, "512 Hz");
  assert.match(await page.locator("#snippet").textContent(), /^curl '[^']*\/streams\/pump\/spectrum\?[^']*'\n$/);

  await page.getByLabel("Example").selectOption({ index: 2 });
  await showsPeak(page, "12.42 h");
  assert.equal(new URL(page.url()).hash, "");
  assert.ok((await fetch(`${fftd.url}/streams/pump`)).ok, "a stream that is only watched is not deleted");
});

test("with a key, the link holds the stream's token and the settings, and works without the key", async (context) => {
  const guarded = await startFftd([], { FFTD_API_KEY: KEY });
  context.after(guarded.stop);
  const headers = { Authorization: `Bearer ${KEY}` };
  await postTone(guarded.url, 1024, headers);
  let link;
  const share = async (page) => {
    await page.getByLabel("API key").fill(KEY);
    await page.keyboard.press("Enter");
    await showsPeak(page, "1.024 kHz");
    await page.getByRole("radio", { name: "Period" }).check();
    await page.locator("#share-link", { hasText: "labels=period" }).waitFor();
    await page.getByRole("button", { name: "Copy link" }).click();
    link = await page.evaluate(() => navigator.clipboard.readText());
  };
  await withPage(browser, `${guarded.url}/#stream=pump`, share, { permissions: ["clipboard-read", "clipboard-write"] });
  assert.match(link, /#stream=pump&token=\w+/);
  assert.ok(!link.includes(KEY));
  await withPage(browser, link, async (page) => {
    await showsPeak(page, "1.024 kHz");
    await postTone(guarded.url, 2048, headers);
    await page.locator(".peak-label", { hasText: "488.28" }).waitFor();
    assert.ok(await page.getByLabel("API key").isHidden());
  });
});
