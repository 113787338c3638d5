// The spectrum chart: lines, labels and zoom.
import { find } from "../dom.js";
import { channelColour, resolveColour } from "../theme.js";
import { Units } from "../units.js";
import {
  clamp,
  fractionOf,
  frequencyAxis,
  frequencyRange,
  levelAxis,
  levelRange,
  valueAt,
  withinLimits,
} from "./axes.js";
import { SpectrumCursor } from "./cursor.js";
import { showPeakLabels } from "./labels.js";
import { Plot } from "./plot.js";

/**
 * @typedef {import("../api/replies.js").Spectrum} Spectrum
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {import("./axes.js").Range} Range
 *
 * @typedef {object} Input
 * @property {Spectrum} spectrum
 * @property {Spectrum} [held] The largest levels so far.
 * @property {number[]} channels Those to show.
 * @property {import("../panels/peaks.js").ChannelPeak[]} peaks
 * @property {import("./axes.js").Display} display
 * @property {import("../levels.js").Levels} levels
 * @property {boolean} isLive
 */

const LEVEL_FLOOR = { hiddenShare: 0.01, maxDepthDb: 140 };
/** Shares of the level range: room for peak labels above, and for the noise's dips below. */
const HEADROOM = 0.14;
const FOOTROOM = 0.08;
/** A live view's level range moves this share of the way to each new one, so that it does not jitter. */
const LIVE_EASING = 0.1;
const LOG_AXIS_COLUMNS = 2000;
const MIN_ZOOM_BINS = 8;
const PEAK_ZOOM_BINS = 80;
const HELD_OPACITY = 0.45;

/**
 * A logarithmic axis crowds the upper bins together. This keeps the largest values of each narrow column.
 * @param {number[][]} rows
 * @param {Range} range
 */
function thinned(rows, range) {
  /** @type {Map<number, number[]>} */
  const columns = new Map();
  for (const row of rows.filter(([frequency]) => frequency > 0)) {
    const column = Math.floor(fractionOf(range, row[0]) * LOG_AXIS_COLUMNS);
    const kept = columns.get(column) ?? row;
    const frequency = Math.max(...row.slice(1)) > Math.max(...kept.slice(1)) ? row[0] : kept[0];
    columns.set(
      column,
      row.map((value, at) => (at === 0 ? frequency : Math.max(value, kept[at]))),
    );
  }
  const thin = [...columns.values()];
  // If the server thinned too, its first group reaches down to the start of the axis.
  return thin[0][0] > range.min ? [[range.min, ...thin[0].slice(1)], ...thin] : thin;
}

/**
 * For each frequency, a row that holds it and then the level of each channel.
 * @param {Spectrum} spectrum
 * @param {number[]} channels
 * @param {Range} range
 */
function rowsOf(spectrum, channels, range) {
  const rows = spectrum.frequency.map((hertz, bin) => [
    hertz,
    ...channels.map((at) => spectrum.channels[at].values[bin]),
  ]);
  return range.isLog ? thinned(rows, range) : rows;
}

export class SpectrumChart {
  #panel = find("#spectrum", HTMLElement);
  #plot = new Plot(find(".plot", HTMLElement, this.#panel), () => this.draw());
  #cursor = new SpectrumCursor(this.#plot, find(".readout", HTMLElement, this.#panel));
  /** @type {(Input & {range: Range}) | undefined} */
  #input;
  /** @type {{range: Range, kind: string} | undefined} */
  #lastLevels;

  /** @param {(min: string, max: string) => void} onRange Asks for a new range of frequencies; "" is no limit. */
  constructor(onRange) {
    this.onRange = onRange;
    const zoomIn = () => this.#zoomBy(1 / 2);
    const zoomOut = () => this.#zoomBy(2);
    const reset = () => onRange("", "");
    this.#plot.trackDrags(
      (start, end) => this.#zoomToShares(start, end),
      () => this.#cursor.togglePin(),
    );
    this.#plot.bindKeys({ "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: reset });
    this.#plot.root.addEventListener("dblclick", reset);
    find("#zoom-in", HTMLElement).addEventListener("click", zoomIn);
    find("#zoom-out", HTMLElement).addEventListener("click", zoomOut);
    find("#zoom-reset", HTMLElement).addEventListener("click", reset);
  }

  /** @param {Input} input */
  show(input) {
    this.#input = { ...input, range: frequencyRange(input.spectrum, input.display) };
    this.draw();
  }

  clear() {
    this.#input = this.#lastLevels = undefined;
    this.#cursor.clear();
  }

  draw() {
    if (!this.#input) return;
    const { spectrum, held, channels, peaks, display, levels, range } = this.#input;
    const units = new Units(spectrum);
    const rows = rowsOf(spectrum, channels, range);
    const heldRows = held
      ? rowsOf(held, channels, range).filter(([hertz]) => !range.isLog || hertz >= held.resolution)
      : [];
    const inView = [...rows, ...heldRows].filter(([hertz]) => hertz >= range.min && hertz <= range.max);
    const values = (inView.length > 0 ? inView : rows).flatMap((row) => row.slice(1));
    const x = frequencyAxis(range, units, display.showsPeriods);
    const y = levelAxis(
      withinLimits(this.#levelRange([...values, ...peaks.map(({ value }) => value)]), display.levelLimits),
    );
    // The last line is drawn on top, and that should be the first channel's.
    const lines = rows.map(([hertz, ...row]) => [hertz, ...row.map((value) => Math.max(value, y.min)).reverse()]);

    const colours = channels.map(channelColour).reverse();
    this.#plot.draw({ x, y, rows: lines, colours, paint: (context) => this.#paintHeld(context, heldRows, x, y) });
    const across = units.hasRate || display.showsPeriods ? "" : ", against cycles per sample";
    find(".axis-title", HTMLElement, this.#panel).textContent = levels.title(channels) + across;
    showPeakLabels(
      this.#plot,
      peaks
        .filter(({ significant }) => significant)
        .map(({ channel, frequency, value }) => ({
          text: display.showsPeriods ? units.period(frequency) : units.frequency(frequency),
          channel,
          left: this.#plot.left(x, frequency),
          top: this.#plot.top(y, Math.max(value, y.min)),
        })),
      lines.map(([hertz, ...row]) => ({ left: this.#plot.left(x, hertz), top: this.#plot.top(y, Math.max(...row)) })),
    );
    this.#cursor.setScene({ x, rows, channels, peaks, units, levels });
  }

  /** @param {number} hertz */
  zoomToPeak(hertz) {
    this.#zoomAround(hertz, PEAK_ZOOM_BINS * (this.#input?.spectrum.resolution ?? 0));
  }

  /** @param {number | undefined} hertz */
  markHarmonics(hertz) {
    this.#cursor.markHarmonics(hertz);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number[][]} rows
   * @param {Axis} x
   * @param {Axis} y
   */
  #paintHeld(context, rows, x, y) {
    context.globalAlpha = HELD_OPACITY;
    this.#input?.channels.forEach((channel, at) => {
      context.beginPath();
      for (const row of rows)
        context.lineTo(this.#plot.left(x, row[0]), this.#plot.top(y, Math.max(row[at + 1], y.min)));
      context.strokeStyle = resolveColour(channelColour(channel));
      context.stroke();
    });
  }

  /**
   * @param {number[]} values
   * @returns {Range}
   */
  #levelRange(values) {
    const kind = this.#input?.display.level ?? "linear";
    const tight = levelRange(values, kind, LEVEL_FLOOR);
    const range = {
      ...tight,
      min: valueAt(tight, kind === "linear" ? 0 : -FOOTROOM),
      max: Math.min(valueAt(tight, 1 + HEADROOM), Number.MAX_VALUE),
    };
    if (this.#input?.isLive && this.#lastLevels?.kind === kind) {
      const last = this.#lastLevels.range;
      /** @type {(from: number, to: number) => number} */
      const eased = (from, to) => valueAt({ ...tight, min: from, max: to }, LIVE_EASING);
      range.min = eased(last.min, range.min);
      range.max = Math.max(range.max, eased(last.max, range.max));
    }
    this.#lastLevels = { range, kind };
    return range;
  }

  /**
   * Zooms about the cursor, or else the middle.
   * @param {number} factor
   */
  #zoomBy(factor) {
    if (!this.#input) return;
    const { hertz } = this.#cursor;
    const fixed = hertz === undefined ? 1 / 2 : clamp(fractionOf(this.#input.range, hertz), 0, 1);
    this.#zoomToShares(fixed - fixed * factor, fixed + (1 - fixed) * factor);
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  #zoomToShares(start, end) {
    if (!this.#input) return;
    const [min, max] = [valueAt(this.#input.range, start), valueAt(this.#input.range, end)];
    this.#zoomAround((min + max) / 2, max - min);
  }

  /**
   * Redraws at once from the bins at hand, while finer ones are fetched.
   * @param {number} centreHz
   * @param {number} widthHz
   */
  #zoomAround(centreHz, widthHz) {
    if (!this.#input) return;
    const { spectrum, range } = this.#input;
    const half = Math.max(widthHz, MIN_ZOOM_BINS * spectrum.resolution) / 2;
    const nyquist = spectrum.sample_rate / 2;
    const lowest = centreHz < 0 || range.min < 0 ? -nyquist : 0;
    const [min, max] = [centreHz - half, centreHz + half];
    this.#input.range = {
      ...range,
      min: Math.max(min, range.isLog ? spectrum.resolution : lowest),
      max: Math.min(max, nyquist),
    };
    this.draw();
    /** @param {number} hertz */
    const text = (hertz) => String(Number(hertz.toPrecision(new Units(spectrum).digitsAt(hertz))));
    this.onRange(min > lowest ? text(min) : "", max < nyquist ? text(max) : "");
  }
}
