// The labels of peaks on a chart.
import { element, place } from "../dom.js";
import { channelColour } from "../theme.js";
import { clamp } from "./axes.js";

/**
 * @typedef {{left: number, top: number}} Point In pixels.
 * @typedef {Point & {width: number, height: number}} Box
 */

const MAX_LABELS = 24;
const LABEL_GAP_PX = 2;
/** Nearer than this, two channels show the same peak, and one label does for both. */
const SAME_PEAK_PX = 2;

/**
 * @param {Box} a
 * @param {Box} b
 */
function overlap(a, b) {
  return Math.abs(a.top - b.top) < a.height && a.left < b.left + b.width && b.left < a.left + a.width;
}

/**
 * Puts each label above its peak, or else above and to one side. One that would hide a line or a label is left out.
 * @param {import("./plot.js").Plot} plot
 * @param {(Point & {text: string, channel: number})[]} marks Strongest first.
 * @param {Point[]} skyline The highest line at each frequency.
 */
export function showPeakLabels(plot, marks, skyline) {
  const { x, w } = plot.area;
  /** @type {Box[]} */
  const taken = [];
  /** @param {Box} box */
  const isFree = (box) =>
    !taken.some((other) => overlap(box, other)) &&
    !skyline.some(({ left, top }) => left > box.left && left < box.left + box.width && top < box.top + box.height);
  const inView = marks.filter(({ left }) => left >= x && left <= x + w).slice(0, MAX_LABELS);
  plot.labels.replaceChildren();
  for (const mark of inView) {
    if (inView.find(({ left }) => Math.abs(left - mark.left) < SAME_PEAK_PX) !== mark) continue;
    const label = plot.labels.appendChild(element("span", { class: "peak-label" }, mark.text));
    const { offsetWidth: width, offsetHeight: height } = label;
    // The user's level range may cut a peak off; its label then stands beside it.
    const top = Math.max(mark.top - height - LABEL_GAP_PX, 0);
    const box = [mark.left - width / 2, mark.left + LABEL_GAP_PX, mark.left - width - LABEL_GAP_PX]
      .map((left) => ({ left: clamp(left, x + 1, x + w - width), top, width, height }))
      .find(isFree);
    if (!box) {
      label.remove();
      continue;
    }
    place(label, { left: box.left, top }).style.color = channelColour(mark.channel);
    taken.push(box);
  }
}
