// Selecting, measuring and playing on the analyser's charts, and their axes.
import assert from "node:assert/strict";
import { axisLabels, choose, drag, openFile, peakRows, settle } from "./browser.js";
import { datedCsv, mainsCsv, tones, wav } from "./signals.js";
import { pageTest } from "./suite.js";

const HOUR_S = 3600;
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true };

const twoNotes = () => wav([...tones(16000, 8000, [440, 0.5]), ...tones(16000, 8000, [1000, 0.25])], 8000);
/** 120 days with a daily cycle, whose second half has a half-daily one instead. */
const traffic = () =>
  datedCsv(
    [...tones(1440, 24, [1, 60000]), ...tones(1440, 24, [2, 30000])].map((v) => Math.round(v + 1e5)),
    HOUR_S,
  );

pageTest("dragging on the waveform or the spectrogram selects a stretch, which can be zoomed to", async (page) => {
  await openFile(page, "notes.wav", twoNotes());
  await drag(page, "#waveform", 0.6, 0.9);
  assert.deepEqual((await peakRows(page))[0], ["1", "1 kHz", "1 ms", "−12.0 dBFS"]);
  assert.ok(Math.abs(parseFloat(await page.locator("#t_min").inputValue()) - 2.4) < 0.02);
  assert.equal(await page.locator(":is(#waveform, #spectrogram) .selection").count(), 2);
  await page.getByRole("button", { name: "Zoom to the selection" }).click();
  await settle(page);
  assert.ok((await axisLabels(page, "#waveform")).every((label) => Math.abs(parseFloat(label) - 3) <= 0.61));
  await drag(page, "#waveform", 0.5, 0.9);
  assert.ok(Math.abs(parseFloat(await page.locator("#t_min").inputValue()) - 3) < 0.02);

  await page.getByRole("button", { name: "Show all" }).click();
  await settle(page);
  await drag(page, "#spectrogram", 0.4, 0.1);
  assert.deepEqual((await peakRows(page))[0], ["1", "440 Hz", "2.273 ms", "−6.0 dBFS"]);
});

pageTest("the selection is played, from the file or from the samples", async (page) => {
  await page.evaluate(() => {
    const { play } = HTMLMediaElement.prototype;
    HTMLMediaElement.prototype.play = function () {
      window.played = this;
      this.addEventListener("playing", () => (window.startS = this.currentTime), { once: true });
      return play.call(this);
    };
  });
  const playToEnd = async () => {
    await page.getByRole("button", { name: "Play" }).click();
    await page.locator(".playhead").waitFor({ state: "attached" });
    await page.getByRole("button", { name: "Play" }).waitFor();
    return page.evaluate(() => [window.startS, window.played.currentTime].map(Math.round));
  };
  assert.ok(await page.locator("#play").isHidden(), "2 kHz is no rate for sound");
  await openFile(page, "notes.wav", twoNotes());
  await page.getByLabel("Start", { exact: true }).fill("1 s");
  await page.getByLabel("End", { exact: true }).fill("-1 s");
  await settle(page);
  assert.deepEqual(await playToEnd(), [1, 3]);
  await openFile(page, "tone.json", JSON.stringify({ sample_rate: 8000, samples: tones(8000, 8000, [440, 900]) }));
  assert.deepEqual(await playToEnd(), [0, 1]);
  assert.equal(await page.locator(".notice").count(), 0);
});

pageTest("max hold, the difference cursor, harmonics and the level range", async (page) => {
  const samples = tones(8000, 8000, [500, 0.5], [1500, 0.05]);
  await openFile(page, "square.json", JSON.stringify({ sample_rate: 8000, samples }));
  const { x, y, width } = await page.locator("#spectrum .painting").boundingBox();
  await page.mouse.click(x + (500 / 4000) * width + 3, y + 50);
  await page.mouse.move(x + (1500 / 4000) * width - 3, y + 50);
  assert.equal(await page.locator("#spectrum .readout").textContent(), "Δ 1 kHz · 1 ms −20.0 dB");

  await page.getByRole("cell", { name: "3 × 500 Hz" }).hover();
  assert.equal(await page.locator(".harmonic").count(), 2);
  await page.getByRole("button", { name: "Distortion" }).click();
  await page.getByRole("row", { name: "THD 10 %" }).waitFor();
  await page.getByRole("row", { name: "Harmonic 3 −26.0 dB" }).waitFor();

  await page.getByLabel("Lowest level").fill("-60");
  await page.getByLabel("Highest level").fill("25");
  await settle(page);
  const levels = await axisLabels(page, "#spectrum", "y");
  assert.deepEqual([levels[0], levels.at(-1)], ["−60", "20"]);

  // Each note sounds for half the time, so only max hold shows its true level.
  await openFile(page, "notes.wav", twoNotes());
  await choose(page, "Level", "Linear");
  await page.getByLabel("Highest level").fill("1");
  await page.getByRole("button", { name: "Max hold" }).click();
  await settle(page);
  const heldTop = await page.locator("#spectrum .painting").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return 1 - new Uint32Array(data.buffer).findIndex(Boolean) / canvas.width / canvas.height;
  });
  assert.ok(Math.abs(heldTop - 0.5) < 0.03, String(heldTop));
});

pageTest("the axes suit dated data, sound, and a file that names its unit", async (page) => {
  const title = () => page.locator("#spectrum .axis-title").textContent();
  await openFile(page, "traffic.csv", traffic());
  assert.ok((await axisLabels(page, "#waveform")).includes("5 Feb"));
  assert.ok((await axisLabels(page, "#spectrogram")).includes("Feb 2024"));
  assert.equal(await title(), "Amplitude, input units");
  await drag(page, "#waveform", 0.6, 0.9);
  assert.match(await page.locator("#t_min").inputValue(), /^2024-03-1[23]/);
  assert.deepEqual((await peakRows(page))[0].slice(2), ["12 h", "30000"]);
  for (const scale of ["Log", "Linear"]) {
    await choose(page, "Frequency", scale);
    const periods = await axisLabels(page, "#spectrum");
    assert.ok(periods.length >= 8 && periods.includes("24 h"), String(periods));
  }

  await openFile(page, "notes.wav", twoNotes());
  assert.equal(await title(), "Amplitude, dBFS");
  assert.deepEqual((await axisLabels(page, "#spectrum")).slice(0, 3), ["20 Hz", "50 Hz", "100 Hz"]);
  await openFile(page, "mains.csv", mainsCsv("supply (V)"));
  assert.equal(await title(), "Amplitude, dB re 1 V");
  await choose(page, "Level", "Linear");
  assert.equal((await peakRows(page))[0][3], "2 V");
});

pageTest("nothing of the last spectrogram stays beside the new one's axes", async (page) => {
  // These periods' labels are wider than the example's hertz, so the axes move.
  await openFile(page, "traffic.csv", traffic());
  await choose(page, "Frequency", "Linear");
  await choose(page, "Labels", "Hertz");
  const strays = await page.locator("#spectrogram .plot").evaluate((plot) => {
    const axisLeft = plot.querySelector(".painting").getBoundingClientRect().left - 3;
    return [...plot.querySelectorAll("canvas")].flatMap((canvas) => {
      const width = Math.floor(axisLeft - canvas.getBoundingClientRect().left);
      if (width <= 0) return [];
      return new Uint32Array(canvas.getContext("2d").getImageData(0, 0, width, canvas.height).data.buffer).filter(
        Boolean,
      ).length;
    });
  });
  assert.deepEqual([...new Set(strays)], [0]);
});

pageTest(
  "no two labels collide on a phone",
  async (page) => {
    const collisions = () =>
      page.locator(".dygraph-axis-label, .peak-label").evaluateAll((labels) => {
        const boxes = labels.map((label) => {
          const range = new Range();
          range.selectNodeContents(label);
          return { text: label.textContent, box: range.getBoundingClientRect() };
        });
        const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
        return boxes.flatMap((a, at) =>
          boxes
            .slice(0, at)
            .filter((b) => overlap(a.box, b.box))
            .map((b) => [a.text, b.text]),
        );
      });
    assert.deepEqual(await collisions(), []);
    await openFile(page, "traffic.csv", traffic());
    assert.deepEqual(await collisions(), []);
    await openFile(page, "notes.wav", twoNotes());
    await page.getByRole("button", { name: "1 kHz", exact: true }).click();
    await settle(page);
    assert.deepEqual(await collisions(), []);
  },
  PHONE,
);
