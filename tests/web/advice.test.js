// What the analyser says about the data: choices, advice, columns and significance.
import assert from "node:assert/strict";
import { test } from "node:test";
import { reword } from "../../server/web/panels/wording.js";
import { openFile, paste, peakRows, settle } from "./browser.js";
import { datedCsv, noise, tones } from "./signals.js";
import { pageTest } from "./suite.js";

const cycleOnTrend = () =>
  datedCsv(
    tones(720, 24, [1, 1]).map((value, hour) => value + hour),
    3600,
  );

test("remarks name controls, drop what is for programs, and leave the user's names alone", () => {
  const rewordings = {
    "If it is a channel, say time_column=none.": "If it is a channel, set “Time column” to none.",
    "Use gaps=fit on /spectrum.": "Set “Gaps” to Fit what is there on the spectrum.",
    "If that is wrong, give sample_rate.": "If that is wrong, set “Sample rate”.",
    "It was read as one row. If it was sent with curl -d, use --data-binary.": "It was read as one row.",
    '"t_min=1. Or curl" was skipped. To use it, name it in channel.':
      '"t_min=1. Or curl" was skipped. To use it, name it in “Channels”.',
    "The channel has gaps, and one segment.": "The channel has gaps, and one segment.",
  };
  for (const [detail, text] of Object.entries(rewordings)) assert.equal(reword(detail).text, text);
});

pageTest("auto's choice is shown and can be changed; without auto it is a button", async (page) => {
  await openFile(page, "trend.csv", cycleOnTrend());
  assert.equal((await peakRows(page))[0][2], "24 h");
  assert.equal(await page.locator("#detrend :checked").textContent(), "Auto: Linear trend");
  await page.locator("#choices").getByRole("button", { name: "Remove: Linear trend" }).click();
  await page.locator(":focus").selectOption("none");
  await settle(page);
  assert.doesNotMatch(await page.locator("#choices").textContent(), /Remove/);

  await page.getByLabel("Remove").selectOption("");
  await page.getByLabel("Choose settings from the data").uncheck();
  await settle(page);
  assert.doesNotMatch(await page.locator("#notices").textContent(), /detrend|=/);
  await page.getByRole("button", { name: "Try Remove: Linear trend" }).click();
  assert.equal((await peakRows(page))[0][2], "24 h");
  assert.equal(await page.locator("#notices .notice").count(), 0);
});

pageTest(
  "on a phone, a warning that changes the answer is on the first screen, above the chart",
  async (page) => {
    const rows = tones(480, 24, [1, 1]).map((value, hour) => `${(113225 + hour / 24).toFixed(7)} ${value}`);
    await openFile(page, "tide.asc", rows.join("\n"));
    const notice = await page.locator("#notices .notice", { hasText: "“Time unit”" }).boundingBox();
    assert.ok(notice.y > 0 && notice.y + notice.height < (await page.locator("#waveform").boundingBox()).y);
    assert.ok(notice.y + notice.height < 740);
  },
  { viewport: { width: 360, height: 740 }, hasTouch: true },
);

pageTest("noise gets no label, though its peaks can be listed", async (page) => {
  await paste(page, noise(512).join("\n"));
  assert.deepEqual(await peakRows(page), []);
  await page.getByRole("button", { name: "List the highest anyway" }).click();
  assert.equal((await peakRows(page)).length, 5);
  assert.equal(await page.getByRole("cell", { name: "noise?" }).count(), 5);
  assert.equal(await page.locator(".peak-label").count(), 0);
});

pageTest("the columns' roles are shown, and can be corrected", async (page) => {
  const [a, b] = [tones(400, 100, [10, 1]), tones(400, 100, [20, 2])];
  const rows = a.map((value, at) => `${at / 100},${at / 50},${value},${b[at]}`);
  await openFile(page, "two.csv", ["Time (s),other (s),a,b", ...rows].join("\n"));
  const roles = () => page.locator("#columns select").evaluateAll((all) => all.map(({ value }) => value));
  const setRole = (name, role) =>
    page
      .getByLabel(`Role of ${name}`)
      .selectOption(role)
      .then(() => settle(page));
  assert.equal((await roles())[0], "time");
  await setRole("other (s)", "time");
  await setRole("b", "skipped");
  assert.deepEqual(await roles(), ["skipped", "time", "channel", "skipped"]);
  assert.deepEqual(await peakRows(page), [["a", "5 Hz", "200 ms", "0.0 dB"]]);
  await setRole("b", "channel");
  assert.deepEqual((await peakRows(page))[0].slice(0, 2), ["b", "10 Hz"]);
});
