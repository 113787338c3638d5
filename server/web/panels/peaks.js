// The table of peaks.
import { button, element, find, updateChildren } from "../dom.js";
import { formatDb } from "../levels.js";
import { swatch } from "../theme.js";

/**
 * @typedef {import("../api/replies.js").Peak} Peak
 * @typedef {Peak & {channel: number, name: string, harmonic?: {order: number, of: number}}} ChannelPeak
 */

const MAX_TABLE_ROWS = 500;
/** Beyond this order, some multiple of a low peak is near almost any other. */
const MAX_HARMONIC_ORDER = 12;
/** Peaks are placed to a small part of a bin, so a true harmonic is off by less than this share of one. */
const HARMONIC_TOLERANCE_BINS = 0.5;
/** With coarse bins that alone would pass too much. */
const HARMONIC_TOLERANCE_SHARE = 0.005;

/**
 * The strongest significant peak of which this one is a multiple.
 * @param {Peak} peak
 * @param {Peak[]} peaks Of its channel, strongest first.
 * @param {number} resolutionHz
 */
function harmonicOf({ frequency, significant }, peaks, resolutionHz) {
  const toleranceHz = Math.min(HARMONIC_TOLERANCE_BINS * resolutionHz, HARMONIC_TOLERANCE_SHARE * Math.abs(frequency));
  return peaks
    .filter((other) => significant && other.significant)
    .map((other) => ({ of: other.frequency, order: Math.round(frequency / other.frequency) }))
    .find(
      ({ of, order }) => order >= 2 && order <= MAX_HARMONIC_ORDER && Math.abs(frequency - order * of) <= toleranceHz,
    );
}

/**
 * The peaks of the given channels, strongest first.
 * @param {import("../api/replies.js").Spectrum} spectrum
 * @param {number[]} channels
 * @returns {ChannelPeak[]}
 */
export function peaksOf(spectrum, channels) {
  return channels
    .flatMap((channel) => {
      const { name, peaks } = spectrum.channels[channel];
      const listed = peaks.slice(0, MAX_TABLE_ROWS);
      return listed.map((peak) => ({
        ...peak,
        channel,
        name,
        harmonic: harmonicOf(peak, listed, spectrum.resolution),
      }));
    })
    .sort((a, b) => b.value - a.value);
}

export class PeakTable {
  #panel = find("#peak-list", HTMLElement);

  /**
   * @param {(hertz: number) => void} onPick
   * @param {(hertz: number | undefined) => void} onPoint
   * @param {() => void} onListAll
   */
  constructor(onPick, onPoint, onListAll) {
    this.onListAll = onListAll;
    this.onPick = onPick;
    this.onPoint = onPoint;
    this.#panel.addEventListener("pointerleave", () => onPoint(undefined));
    this.#panel.addEventListener("focusout", () => onPoint(undefined));
  }

  clear() {
    for (const part of this.#panel.querySelectorAll("tbody, .message")) part.replaceChildren();
  }

  /**
   * @param {ChannelPeak[]} peaks
   * @param {import("../units.js").Units} units
   * @param {import("../levels.js").Levels} levels
   * @param {{showsPeriods: boolean, hasOneChannel: boolean, listsAll: boolean}} look
   */
  show(peaks, units, levels, { showsPeriods, hasOneChannel, listsAll }) {
    const rows = peaks.slice(0, MAX_TABLE_ROWS).map(({ channel, name, frequency, value, harmonic, ...peak }) => {
      const pick = button(units.frequency(frequency), { class: "link", title: "Zoom in" }, () =>
        this.onPick(frequency),
      );
      const fundamental = harmonic && (showsPeriods ? units.period(harmonic.of) : units.frequency(harmonic.of));
      const multiple =
        harmonic && (showsPeriods ? `${fundamental} ÷ ${harmonic.order}` : `${harmonic.order} × ${fundamental}`);
      const cells = [
        [swatch(channel), name],
        [pick],
        [units.period(frequency)],
        [levels.format(value, channel)],
        [!peak.significant ? "noise?" : peak.snr_db === null ? "" : formatDb(peak.snr_db)],
        [multiple ?? ""],
      ];
      const attributes = { class: peak.significant ? "" : "doubtful" };
      const row = element("tr", attributes, ...cells.map((content) => element("td", {}, ...content)));
      for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => this.onPoint(frequency));
      return row;
    });
    this.#panel.classList.toggle("one-channel", hasOneChannel);
    updateChildren(find("tbody", HTMLElement, this.#panel), rows);
    const listAll = button("List the highest anyway", { class: "link" }, this.onListAll);
    const none = listsAll
      ? [new Text("No peaks in this range.")]
      : [new Text("No peak stands clear of the noise."), listAll];
    updateChildren(find(".message", HTMLElement, this.#panel), rows.length > 0 ? [] : none);
  }
}
