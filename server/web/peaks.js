// Peaks, as a table and as labels on the chart.
import { clamp } from "./axes.js";
import { element, find, place } from "./dom.js";
import { channelColour, swatch } from "./theme.js";

/** @typedef {import("./client.js").Peak & {channel: number, name: string}} ChannelPeak */

const MAX_TABLE_ROWS = 500;
const MAX_LABELS = 24;
const LABEL_GAP_PX = 3;

/**
 * The peaks of the given channels, strongest first.
 * @param {import("./client.js").Spectrum} spectrum
 * @param {number[]} channels
 * @returns {ChannelPeak[]}
 */
export function peaksOf(spectrum, channels) {
  return channels
    .flatMap((channel) => {
      const { name, peaks } = spectrum.channels[channel];
      return peaks.map((peak) => ({ ...peak, channel, name }));
    })
    .sort((a, b) => b.value - a.value);
}

/**
 * @param {ChannelPeak[]} peaks
 * @param {import("./units.js").Units} units
 * @param {(frequency: number) => void} onPick
 */
export function showPeakTable(peaks, units, onPick) {
  const rows = peaks.slice(0, MAX_TABLE_ROWS).map(({ channel, name, frequency, value }) => {
    const button = element("button", { class: "link", title: "Zoom in on this peak" }, units.frequency(frequency));
    button.addEventListener("click", () => onPick(frequency));
    const cells = [[swatch(channel), name], [button], [units.period(frequency)], [units.level(value)]];
    return element("tr", {}, ...cells.map((content) => element("td", {}, ...content)));
  });
  find("#peak-list tbody", HTMLElement).replaceChildren(...rows);
  find("#peak-list .message", HTMLElement).textContent = rows.length > 0 ? "" : "No peaks in this range.";
}

/**
 * Puts each label above its peak, unless a stronger peak or its label is in the way.
 * @param {import("./plot.js").Plot} plot
 * @param {{text: string, channel: number, left: number, top: number}[]} marks Strongest first.
 */
export function showPeakLabels(plot, marks) {
  const { x, w } = plot.area;
  /** @type {{left: number, top: number, width: number, peakLeft: number}[]} */
  const taken = [];
  plot.labels.replaceChildren();
  for (const mark of marks.filter(({ left }) => left >= x && left <= x + w).slice(0, MAX_LABELS)) {
    const label = plot.labels.appendChild(element("span", { class: "peak-label" }, mark.text));
    const { offsetWidth: width, offsetHeight: height } = label;
    const left = clamp(mark.left - width / 2, x + 1, x + w - width);
    const top = Math.max(mark.top - height - LABEL_GAP_PX, 0);
    const collides = taken.some(
      (other) =>
        (other.peakLeft > left && other.peakLeft < left + width) ||
        (Math.abs(other.top - top) < height && left < other.left + other.width && other.left < left + width),
    );
    if (collides) {
      label.remove();
      continue;
    }
    place(label, { left, top }).style.color = channelColour(mark.channel);
    taken.push({ left, top, width, peakLeft: mark.left });
  }
}
