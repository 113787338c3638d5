// The waveform, on which a stretch is selected.
import { element, find } from "../dom.js";
import { channelColour, resolveColour, swatch } from "../theme.js";
import { formatNumber } from "../units.js";
import { clamp, levelAxis, nearestIndex, valueAt } from "./axes.js";
import { Plot } from "./plot.js";

/**
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {import("./timeline.js").Stretch} Stretch
 * @typedef {{seconds: number, min: number, max: number}} Point A sample, or the extremes of a group of them.
 *
 * @typedef {object} Input
 * @property {import("../api/replies.js").Signal} signal
 * @property {number[]} channels Those to show.
 * @property {import("./timeline.js").Timeline} timeline
 * @property {Stretch} [selection]
 */

const MARGIN = 0.06;
/** A step of this many mean steps is a gap, which no line crosses. */
const GAP_STEPS = 8;
const OVERLAID_OPACITY = 0.85;
/** An arrow key moves the cursor by this share of the width. */
const KEY_STEP = 0.01;

/**
 * Complex samples are shown by their magnitude, as the server thins them.
 * @param {import("../api/replies.js").Trace} trace
 * @param {number[]} times
 * @returns {Point[]}
 */
function pointsOf({ values, min, max, re, im }, times) {
  const single = values ?? re?.map((part, at) => Math.hypot(part ?? NaN, im?.[at] ?? NaN));
  return times
    .map((seconds, at) => ({ seconds, min: (single ?? min)?.[at] ?? NaN, max: (single ?? max)?.[at] ?? NaN }))
    .filter((point) => !Number.isNaN(point.min));
}

/**
 * @param {Point[]} points
 * @returns {Point[][]} The runs between gaps.
 */
function runsOf(points) {
  const gapS = (GAP_STEPS * ((points.at(-1)?.seconds ?? 0) - (points[0]?.seconds ?? 0))) / points.length;
  const starts = [...points.keys()].filter((at) => at === 0 || points[at].seconds - points[at - 1].seconds > gapS);
  return starts.map((start, run) => points.slice(start, starts[run + 1]));
}

/**
 * @param {Point[]} points
 * @returns {import("./axes.js").Range}
 */
function rangeOf(points) {
  const min = points.reduce((least, point) => Math.min(least, point.min), points[0]?.min ?? 0);
  const max = points.reduce((most, point) => Math.max(most, point.max), min);
  // Ticks need a span well above the values' own rounding.
  const margin = Math.max(MARGIN * (max - min), Math.abs(max) * 1e-9) || 1;
  return { min: min - margin, max: max + margin, isLog: false };
}

export class WaveformChart {
  #panel = find("#waveform", HTMLElement);
  #readout = find(".readout", HTMLElement, this.#panel);
  #plot = new Plot(find(".plot", HTMLElement, this.#panel), () => this.draw());
  #playhead = this.#plot.root.appendChild(element("div", { class: "overlay screen-only" }));
  /** @type {Input | undefined} */
  #input;
  /** @type {Point[][]} For each channel that is shown. */
  #traces = [];
  /** @type {number | undefined} As a share of the width. */
  #cursor;

  /** @param {(stretch?: Stretch) => void} onSelect */
  constructor(onSelect) {
    const plot = this.#plot;
    /** @type {(start: number, end: number) => void} */
    const select = (start, end) => {
      const axis = this.#input?.timeline.axis;
      if (axis) onSelect({ min: valueAt(axis, start), max: valueAt(axis, end) });
    };
    this.#readout.dataset.hint = "Drag to select a stretch";
    plot.trackDrags(select);
    plot.root.addEventListener("dblclick", () => onSelect());
    plot.trackPointer(
      (event) => this.#showCursor(plot.fractionsAt(event).x),
      () => this.#showCursor(undefined),
    );
    plot.bindKeys({
      ArrowLeft: (stride) => this.#showCursor(Math.max((this.#cursor ?? 0) - stride * KEY_STEP, 0)),
      ArrowRight: (stride) => this.#showCursor(Math.min((this.#cursor ?? 0) + stride * KEY_STEP, 1)),
      0: () => onSelect(),
    });
  }

  /** @param {Input} input */
  show(input) {
    const { signal, channels, timeline } = input;
    const times = signal.time.map((seconds) => timeline.view.min + seconds);
    this.#input = input;
    this.#traces = channels.map((channel) => pointsOf(signal.channels[channel], times));
    this.draw();
  }

  clear() {
    this.#input = undefined;
  }

  draw() {
    if (!this.#input) return;
    const { signal, channels, timeline, selection } = this.#input;
    const [x, y] = [timeline.axis, levelAxis(rangeOf(this.#traces.flat()))];
    this.#plot.draw({ x, y, paint: (context) => this.#paint(context, channels, x, y) });
    this.#plot.markStretch(x, selection);
    find(".axis-title", HTMLElement, this.#panel).textContent = [
      [...new Set(channels.map((channel) => signal.channels[channel].unit))].filter(Boolean).join(", "),
      selection
        ? `Selected: ${timeline.describe(selection)}`
        : timeline.isDated && timeline.describe({ ...timeline.view, max: timeline.view.max - 1 / signal.sample_rate }),
    ]
      .filter(Boolean)
      .join(" · ");
    this.#showCursor(this.#cursor);
  }

  /** @param {number | undefined} seconds How far the sound has played. */
  showPlayhead(seconds) {
    const axis = this.#input?.timeline.axis;
    this.#playhead.replaceChildren();
    if (seconds === undefined || !axis) return;
    this.#playhead.append(
      this.#plot.column("cursor playhead", this.#plot.left(axis, clamp(seconds, axis.min, axis.max))),
    );
  }

  /**
   * Goes out along the largest values and back along the smallest. The narrowest channel is painted last, on top.
   * @param {CanvasRenderingContext2D} context
   * @param {number[]} channels
   * @param {Axis} x
   * @param {Axis} y
   */
  #paint(context, channels, x, y) {
    const plot = this.#plot;
    context.globalAlpha = channels.length > 1 ? OVERLAID_OPACITY : 1;
    context.lineJoin = "round";
    const extents = this.#traces.map(rangeOf).map(({ min, max }) => max - min);
    for (const at of [...channels.keys()].sort((a, b) => extents[b] - extents[a])) {
      context.fillStyle = context.strokeStyle = resolveColour(channelColour(channels[at]));
      for (const run of runsOf(this.#traces[at])) {
        context.beginPath();
        for (const { seconds, max } of run) context.lineTo(plot.left(x, seconds), plot.top(y, max));
        for (const { seconds, min } of run.toReversed()) context.lineTo(plot.left(x, seconds), plot.top(y, min));
        context.fill();
        context.stroke();
      }
    }
  }

  /** @param {number | undefined} share */
  #showCursor(share) {
    const plot = this.#plot;
    this.#cursor = share;
    plot.cursors.replaceChildren();
    this.#readout.replaceChildren();
    if (share === undefined || !this.#input) return;
    const { timeline, channels } = this.#input;
    const seconds = valueAt(timeline.axis, share);
    plot.cursors.append(plot.column("cursor", plot.left(timeline.axis, seconds)));
    this.#readout.append(timeline.moment(seconds));
    this.#traces.forEach((points, at) => {
      const times = points.map((point) => point.seconds);
      const { min, max } = points[nearestIndex(times, seconds)] ?? {};
      if (min === undefined) return;
      const text = min === max ? formatNumber(min) : `${formatNumber(min)} to ${formatNumber(max)}`;
      this.#readout.append(" ", swatch(channels[at]), text);
    });
  }
}
