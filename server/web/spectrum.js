// The spectrum chart: lines, cursor and zoom.
import {
  clamp,
  fractionOf,
  frequencyAxis,
  frequencyRange,
  levelAxis,
  levelRange,
  nearestIndex,
  valueAt,
} from "./axes.js";
import { find } from "./dom.js";
import { Legend } from "./legend.js";
import { peaksOf, showPeakLabels, showPeakTable } from "./peaks.js";
import { Plot } from "./plot.js";
import { channelColour, swatch } from "./theme.js";
import { Units } from "./units.js";

/**
 * @typedef {import("./client.js").Spectrum} Spectrum
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {import("./axes.js").Range} Range
 * @typedef {import("./axes.js").Display} Display
 */

const LEVEL_FLOOR = { hiddenShare: 0.01, maxDepthDb: 160 };
/** Shares of the level range: room for peak labels above, and for the noise's dips below. */
const HEADROOM = 0.14;
const FOOTROOM = 0.08;
/** A live view's level range moves this share of the way to each new one, so that it does not jitter. */
const LIVE_EASING = 0.1;
const LOG_AXIS_COLUMNS = 2000;
const MIN_DRAG_PX = 8;
const MIN_ZOOM_BINS = 8;
const PEAK_ZOOM_BINS = 80;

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

export class SpectrumChart {
  #panel = find("#spectrum", HTMLElement);
  #readout = find(".readout", HTMLElement, this.#panel);
  #plot = new Plot(find(".plot", HTMLElement, this.#panel), () => this.draw());
  #legend = new Legend(() => this.draw());
  /** @type {{spectrum: Spectrum, display: Display, range: Range, isLive: boolean} | undefined} */
  #input;
  /** @type {{x: Axis, y: Axis, rows: number[][], units: Units, level: string} | undefined} */
  #drawn;
  /** @type {number | undefined} */
  #cursorHz;
  /** @type {number | undefined} Where a drag began, as a share of the width. */
  #dragStart;

  /** @param {(min: string, max: string) => void} onRange Asks for a new range of frequencies; "" is no limit. */
  constructor(onRange) {
    this.onRange = onRange;
    this.#readout.dataset.hint = "Drag to zoom, double-click to go back";
    this.#listenToPointer();
    const zoomIn = () => this.#zoomBy(1 / 2);
    const zoomOut = () => this.#zoomBy(2);
    const reset = () => onRange("", "");
    this.#plot.bindKeys({
      ArrowLeft: (stride) => this.#stepCursor(-stride),
      ArrowRight: (stride) => this.#stepCursor(stride),
      "+": zoomIn,
      "=": zoomIn,
      "-": zoomOut,
      0: reset,
    });
    this.#plot.root.addEventListener("dblclick", reset);
    find("#zoom-in", HTMLElement).addEventListener("click", zoomIn);
    find("#zoom-out", HTMLElement).addEventListener("click", zoomOut);
    find("#zoom-reset", HTMLElement).addEventListener("click", reset);
  }

  /**
   * @param {Spectrum} spectrum
   * @param {Display} display
   * @param {boolean} isLive
   */
  show(spectrum, display, isLive) {
    if (!this.#input?.isLive) this.#drawn = undefined;
    this.#input = { spectrum, display, isLive, range: frequencyRange(spectrum, display) };
    this.#legend.setNames(spectrum.channels.map(({ name }) => name));
    this.draw();
  }

  clear() {
    this.#input = this.#drawn = undefined;
    this.#legend.setNames([]);
    find("#peak-list tbody", HTMLElement).replaceChildren();
    find("#peak-list .message", HTMLElement).replaceChildren();
  }

  draw() {
    if (!this.#input) return;
    const { spectrum, display, range } = this.#input;
    const channels = this.#legend.shown;
    const units = new Units(spectrum);
    const peaks = peaksOf(spectrum, channels);
    const allRows = spectrum.frequency.map((hertz, bin) => [
      hertz,
      ...channels.map((at) => spectrum.channels[at].values[bin]),
    ]);
    const rows = range.isLog ? thinned(allRows, range) : allRows;
    const levels = [...rows.flatMap((row) => row.slice(1)), ...peaks.map(({ value }) => value)];
    const x = frequencyAxis(range, units, display.showsPeriods);
    const y = levelAxis(this.#levelRange(levels, display.level));
    // The last line is drawn on top, and that should be the first channel's.
    const lines = rows.map(([hertz, ...values]) => [hertz, ...values.map((value) => Math.max(value, y.min)).reverse()]);

    this.#plot.draw({ x, y, rows: lines, colours: channels.map(channelColour).reverse() });
    this.#drawn = { x, y, rows, units, level: display.level };
    const across = units.hasRate ? "" : ", against cycles per sample";
    find(".axis-title", HTMLElement, this.#panel).textContent =
      units.levelTitle() + (display.showsPeriods ? "" : across);
    showPeakTable(peaks, units, (hertz) => this.#zoomAround(hertz, PEAK_ZOOM_BINS * spectrum.resolution));
    showPeakLabels(
      this.#plot,
      peaks.map(({ channel, frequency, value }) => ({
        text: display.showsPeriods ? units.period(frequency) : units.frequency(frequency),
        channel,
        left: this.#plot.left(x, frequency),
        top: this.#plot.top(y, Math.max(value, y.min)),
      })),
    );
    this.#showCursor(this.#cursorHz);
  }

  /**
   * @param {number[]} levels
   * @param {Display["level"]} kind
   * @returns {Range}
   */
  #levelRange(levels, kind) {
    const tight = levelRange(levels, kind, LEVEL_FLOOR);
    const min = valueAt(tight, kind === "linear" ? 0 : -FOOTROOM);
    const max = Math.min(valueAt(tight, 1 + HEADROOM), Number.MAX_VALUE);
    if (!this.#input?.isLive || this.#drawn?.level !== kind) return { ...tight, min, max };
    /** @type {(from: number, to: number) => number} */
    const eased = (from, to) => valueAt({ ...tight, min: from, max: to }, LIVE_EASING);
    return { ...tight, min: eased(this.#drawn.y.min, min), max: Math.max(max, eased(this.#drawn.y.max, max)) };
  }

  #listenToPointer() {
    const plot = this.#plot;
    plot.root.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.#dragStart = plot.fractionsAt(event).x;
      plot.root.setPointerCapture(event.pointerId);
    });
    plot.trackPointer(
      (event) => {
        const at = plot.fractionsAt(event).x;
        this.#showCursor(this.#drawn && valueAt(this.#drawn.x, at));
        if (this.#dragStart === undefined) return;
        const { x, w } = plot.area;
        plot.cursors.append(
          plot.column("selection", x + w * Math.min(at, this.#dragStart), w * Math.abs(at - this.#dragStart)),
        );
      },
      () => this.#showCursor(undefined),
    );
    plot.root.addEventListener("pointerup", (event) => {
      const end = plot.fractionsAt(event).x;
      const start = this.#dragStart ?? end;
      if (Math.abs(end - start) * plot.area.w >= MIN_DRAG_PX)
        this.#zoomToShares(Math.min(start, end), Math.max(start, end));
    });
    plot.root.addEventListener("lostpointercapture", () => {
      this.#dragStart = undefined;
      this.#showCursor(this.#cursorHz);
    });
  }

  /** @param {number | undefined} hertz */
  #showCursor(hertz) {
    this.#cursorHz = hertz;
    this.#plot.cursors.replaceChildren();
    this.#readout.replaceChildren();
    if (hertz === undefined || !this.#drawn) return;
    const { x, rows, units } = this.#drawn;
    const [frequency, ...values] =
      rows[
        nearestIndex(
          rows.map((row) => row[0]),
          hertz,
        )
      ];
    this.#plot.cursors.append(this.#plot.column("cursor", this.#plot.left(x, clamp(frequency, x.min, x.max))));
    this.#readout.append(
      `${units.frequency(frequency)} · ${units.period(frequency)}`,
      ...values.flatMap((value, at) => [" ", swatch(this.#legend.shown[at]), units.level(value)]),
    );
  }

  /**
   * The first step lands on the strongest peak.
   * @param {number} steps
   */
  #stepCursor(steps) {
    if (!this.#drawn || !this.#input) return;
    const frequencies = this.#drawn.rows.map((row) => row[0]);
    if (this.#cursorHz === undefined) {
      this.#showCursor(peaksOf(this.#input.spectrum, this.#legend.shown)[0]?.frequency ?? frequencies[0]);
    } else {
      this.#showCursor(
        frequencies[clamp(nearestIndex(frequencies, this.#cursorHz) + steps, 0, frequencies.length - 1)],
      );
    }
  }

  /**
   * Zooms about the cursor, or else the middle.
   * @param {number} factor
   */
  #zoomBy(factor) {
    if (!this.#input) return;
    const fixed = this.#cursorHz === undefined ? 1 / 2 : clamp(fractionOf(this.#input.range, this.#cursorHz), 0, 1);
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
