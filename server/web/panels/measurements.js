// The table of measurements: statistics of the samples, and distortion when it is asked for.
import { element, find, updateChildren } from "../dom.js";
import { formatDb } from "../levels.js";
import { swatch } from "../theme.js";
import { formatNumber } from "../units.js";

/**
 * @typedef {import("../api/replies.js").Stats} Stats
 * @typedef {import("../api/replies.js").Ratios} Ratios
 * @typedef {(value: number) => string} Writer
 */

const NO_VALUE = "–";

/** @type {Writer} */
const percent = (ratio) => `${formatNumber(100 * ratio, 3)} %`;

/** @type {[string, keyof Stats][]} */
const STATISTICS = [
  ["Mean", "mean"],
  ["RMS", "rms"],
  ["Least", "min"],
  ["Greatest", "max"],
  ["Crest factor", "crest_factor"],
  ["Kurtosis", "kurtosis"],
];
/** @type {[string, keyof Ratios, Writer][]} */
const RATIOS = [
  ["THD", "thd", percent],
  ["THD+N", "thd_n", percent],
  ["SNR", "snr_db", formatDb],
  ["SINAD", "sinad_db", formatDb],
  ["SFDR", "sfdr_db", formatDb],
  ["ENOB", "enob", (bits) => `${formatNumber(bits, 3)} bits`],
];

const panel = find("#measurements", HTMLElement);

/**
 * @param {number | null | undefined} value
 * @param {Writer} write
 */
function written(value, write) {
  return typeof value === "number" ? write(value) : NO_VALUE;
}

export function clearMeasurements() {
  find("table", HTMLElement, panel).replaceChildren();
}

/**
 * @param {import("../api/replies.js").Spectrum} spectrum
 * @param {number[]} channels
 * @param {import("../units.js").Units} units
 * @param {import("../levels.js").Levels} levels
 */
export function showMeasurements(spectrum, channels, units, levels) {
  /** @type {(name: string, cell: (channel: import("../api/replies.js").SpectrumChannel, at: number) => string) => Node} */
  const row = (name, cell) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      ...channels.map((at) => element("td", {}, cell(spectrum.channels[at], at))),
    );
  const names = channels.map((at) => element("th", { scope: "col" }, swatch(at), spectrum.channels[at].name));
  const rows = STATISTICS.map(([name, key]) => row(name, ({ stats }) => written(stats[key], formatNumber)));
  const distortions = channels.map((at) => spectrum.channels[at].distortion);
  const isMeasured = distortions.some((distortion) => distortion !== undefined);
  if (isMeasured) {
    const orders = new Set(distortions.flatMap((distortion) => distortion?.harmonics.map(({ order }) => order) ?? []));
    rows.unshift(
      row("Fundamental", ({ distortion }) =>
        written(distortion?.fundamental.frequency, (hertz) => units.frequency(hertz)),
      ),
      ...RATIOS.map(([name, key, write]) => row(name, ({ distortion }) => written(distortion?.[key], write))),
    );
    for (const order of orders) {
      rows.push(
        row(`Harmonic ${order}`, ({ distortion }, at) => {
          const harmonic = distortion?.harmonics.find((other) => other.order === order);
          return written(harmonic?.value, (value) => levels.format(value, at));
        }),
      );
    }
  }
  find("#distortion", HTMLElement).setAttribute("aria-pressed", String(isMeasured));
  updateChildren(find("table", HTMLElement, panel), [element("tr", {}, element("td", {}), ...names), ...rows]);
}
