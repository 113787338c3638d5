// What a spectrum says about itself: its size, the settings that it was made with, and its warnings.
import { find } from "../dom.js";
import { Units, formatCount } from "../units.js";
import { showUnset } from "./controls.js";

const NO_RATE = {
  code: "no_rate",
  option: "sample_rate",
  detail:
    "The data gives no rate, so frequencies are in cycles per sample. Enter the rate, or the time between samples.",
};

const facts = find("#source-facts", HTMLElement);

export function clearSummary() {
  facts.replaceChildren();
}

/**
 * @param {import("../api/replies.js").Spectrum} spectrum
 * @param {import("../charts/axes.js").Display} display
 * @param {import("./notices.js").Notices} notices
 */
export function showSummary(spectrum, display, notices) {
  const { n, sample_rate: rateHz, segments, window, detrend, warnings = [], chosen = [] } = spectrum;
  const units = new Units(spectrum);
  const rate = rateHz < 1 ? `every ${units.roundDuration(1 / rateHz)}` : units.frequency(rateHz, 6);
  facts.textContent = [
    formatCount(n, "sample") + (units.hasRate ? `${rateHz < 1 ? ", one" : " at"} ${rate}` : ""),
    // A fit counts only the samples that exist, and its one segment spans the gaps too.
    units.hasRate && units.duration(Math.max(n, spectrum.segment) / rateHz),
    !display.showsPeriods && `resolution ${units.frequency(spectrum.resolution)}`,
    segments > 1 && formatCount(segments, "segment"),
  ]
    .filter(Boolean)
    .join(" · ");

  const choices = Object.fromEntries(chosen.map(({ option, value }) => [option, value]));
  showUnset({ window, detrend, ...choices, sample_rate: units.hasRate ? rate : "e.g. 48k, 5 min" });
  /** @param {number} hertz */
  const writeFrequency = (hertz) =>
    hertz > 0 && display.showsPeriods ? `a period of ${units.duration(1 / hertz, 3)}` : units.frequency(hertz, 6);
  notices.show(units.hasRate ? warnings : [...warnings, NO_RATE], chosen, writeFrequency);
}
