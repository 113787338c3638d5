// Working the analyser's controls and charts.
import assert from "node:assert/strict";
import { axisLabels, choose, download, openFile, paste, peakRows, settle } from "./browser.js";
import { mainsCsv, tones, wav } from "./signals.js";
import { pageTest } from "./suite.js";

const xLabels = (page) => axisLabels(page, "#spectrum");

pageTest("an option changes the result at once", async (page) => {
  await openFile(page, "mains.csv", mainsCsv());
  await choose(page, "Level", "Linear");
  assert.equal((await peakRows(page))[0][3], "2");
  await page.getByLabel("Scale", { exact: true }).selectOption("rms");
  assert.equal((await peakRows(page))[0][3], "1.414");
  // A density is the power, 2, over the window's bandwidth: 1.5 Hz for Hann, and 1 Hz with no window.
  await page.getByLabel("Scale", { exact: true }).selectOption("psd");
  assert.equal((await peakRows(page))[0][3], "1.333");
  await page.getByLabel("Window", { exact: true }).selectOption("rectangular");
  assert.equal((await peakRows(page))[0][3], "2");
  await page.getByLabel("Segment").fill("500");
  assert.equal((await peakRows(page))[0][3], "1");
  await choose(page, "Frequency", "Log");
  await settle(page);
  assert.deepEqual(await xLabels(page), ["2 Hz", "5 Hz", "10 Hz", "20 Hz", "50 Hz", "100 Hz", "200 Hz"]);
  await choose(page, "Labels", "Period");
  await settle(page);
  assert.equal(await page.locator(".peak-label").textContent(), "20 ms");
});

pageTest("every choice on the form is one that the API describes", async (page) => {
  const { parameters } = (await page.evaluate(async () => (await fetch("openapi.json")).json())).components;
  const fields = await page
    .locator("#controls [data-option] [name]")
    .evaluateAll((all) =>
      all.map(({ name, options }) => [name, [...(options ?? [])].map(({ value }) => value).filter(Boolean)]),
    );
  assert.ok(fields.length > 10);
  for (const [name, words] of fields) {
    // An option may be described once for each route that takes other words.
    const entries = Object.values(parameters).filter((parameter) => parameter.name === name);
    const described = entries.flatMap(({ schema, description }) => [
      ...(schema.enum ?? schema.examples ?? ["true", "false", "1", "2"]).map(String),
      ...(schema.enum ? [] : (description.match(/(?<=`)\w+(?=`)/g) ?? [])),
    ]);
    assert.ok(entries.length > 0, name);
    for (const word of words) assert.ok(described.includes(word), `${name}=${word}`);
  }
});

pageTest("an error stands beside its control, hides the old result, and goes when mended", async (page) => {
  await page.getByLabel("Segment").fill("99999");
  assert.deepEqual(await peakRows(page), []);
  assert.match(await page.locator("[data-option=segment] [role=alert]").textContent(), /longer than the signal/);
  assert.ok(await page.locator("#spectrum .plot").isHidden());
  await page.getByRole("button", { name: "Go to “Segment”" }).click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.type("4000");
  assert.equal((await peakRows(page))[0][1], "29.5 Hz");
  assert.equal(await page.locator(".notice, [aria-invalid]").count(), 0);
});

pageTest("a bad file gets the server's words, and a gap a note that leads to its control", async (page) => {
  await openFile(page, "broken.json", "[1,2,");
  assert.match(await page.locator("#spectrum .message").textContent(), /Malformed JSON/);
  await paste(page, "[0,1,0,-1,null,1,0,-1]");
  await page.locator("#notices").getByRole("button", { name: "Go to “Gaps”" }).click();
  assert.equal(await page.evaluate(() => document.activeElement.name), "gaps");
});

pageTest("a slow reply never replaces a newer one", async (page) => {
  await openFile(page, "mains.csv", mainsCsv());
  const held = new Promise((resolve) => page.route(/sample_rate=2000/, resolve));
  await page.getByLabel("Sample rate").fill("2000");
  const slow = await held;
  const abandoned = page.waitForEvent("requestfailed");
  await page.getByLabel("Sample rate").fill("3000");
  assert.equal((await peakRows(page))[0][1], "150 Hz");
  await slow.continue();
  assert.equal(await abandoned, slow.request());
  assert.equal((await peakRows(page))[0][1], "150 Hz");
});

pageTest("zooming in on a long signal fetches the detail that thinning hid", async (page) => {
  await openFile(page, "close.wav", wav(tones(2 ** 18, 8192, [1000, 0.4], [1000.5, 0.2]), 8192));
  await choose(page, "Frequency", "Linear");
  const plot = page.locator("#spectrum .plot");
  const { x, y, width } = await plot.boundingBox();
  await page.mouse.move(x + 0.22 * width, y + 100);
  await page.mouse.down();
  await page.mouse.move(x + 0.32 * width, y + 100, { steps: 3 });
  await page.mouse.up();
  await settle(page);
  const [from, to] = [
    Number(await page.locator("#f_min").inputValue()),
    Number(await page.locator("#f_max").inputValue()),
  ];
  assert.ok(from > 700 && from < 1000 && to > 1000 && to < 1300, `${from} to ${to}`);

  await page.mouse.move(0, 0);
  await page.getByRole("button", { name: "1 kHz", exact: true }).click();
  await settle(page);
  await plot.press("ArrowRight");
  for (let bin = 0; bin < 16; bin++) await plot.press("ArrowRight");
  assert.equal(await page.locator("#spectrum .readout").textContent(), "1.0005 kHz · 999.5 µs −14.0 dBFS");
  await plot.dblclick();
  await settle(page);
  assert.equal((await xLabels(page)).at(-1), "4 kHz");
});

pageTest("the charts and the legend work by keyboard", async (page) => {
  await page.locator("#legend").getByRole("button", { name: "motor" }).press("Enter");
  assert.deepEqual((await peakRows(page))[0].slice(0, 2), ["gearbox", "501.5 Hz"]);
  const plot = page.locator("#spectrum .plot");
  for (const key of ["ArrowRight", "+"]) await plot.press(key);
  await settle(page);
  const widthHz = (await page.locator("#f_max").inputValue()) - (await page.locator("#f_min").inputValue());
  assert.equal(widthHz.toFixed(6), "500.000000");
  await plot.press("0");
  await settle(page);
  assert.equal(await page.locator("#f_max").inputValue(), "");
  await page.locator("#spectrogram .plot").press("Shift+ArrowUp");
  assert.match(await page.locator("#spectrogram .readout").textContent(), /^at .*s · .* Hz · .* dB$/);
});

pageTest("the CSV holds every bin, and the PNG the chart", async (page) => {
  await openFile(page, "tone.wav", wav(tones(20000, 20000, [440, 0.5]), 20000));
  const csv = await download(page, "Download the spectrum as CSV");
  const rows = csv.bytes.toString().trim().split("\n");
  assert.deepEqual([csv.name, rows.length, rows[0]], ["tone-spectrum.csv", 10002, "frequency,1"]);
  assert.match(rows[441], /^440,-6\.02/);
  assert.match((await download(page, "Download the spectrogram as CSV")).bytes.toString(), /^time,frequency,1\n/);
  for (const view of ["waveform", "spectrum", "spectrogram"]) {
    const { bytes } = await download(page, `Download the ${view} as PNG`);
    assert.equal(bytes.toString("latin1", 1, 4), "PNG");
    assert.ok(bytes.length > 20_000, "a blank picture would be far smaller");
  }
});

pageTest(
  "it fits a phone, and the theme can be switched for good",
  async (page) => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    await openFile(page, `${"long".repeat(40)}.csv`, mainsCsv("wide".repeat(40)));
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    const light = await background();
    await page.getByRole("button", { name: "Switch between light and dark" }).click();
    await page.reload();
    await settle(page);
    assert.notEqual(await background(), light);
  },
  { viewport: { width: 360, height: 740 }, hasTouch: true, colorScheme: "light" },
);
