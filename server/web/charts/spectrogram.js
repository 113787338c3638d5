// The spectrogram: an image inside a chart's axes, with a colour bar. Live, it is a waterfall: time runs downwards.
import {
  clamp,
  fractionOf,
  frequencyAxis,
  frequencyRange,
  levelAxis,
  levelRange,
  nearestIndex,
  valueAt,
  withinLimits,
} from "./axes.js";
import { contextOf, element, find, place, updateChildren } from "../dom.js";
import { Plot } from "./plot.js";
import { Units, formatCount } from "../units.js";

/**
 * @typedef {import("../api/replies.js").Spectrogram} Spectrogram
 * @typedef {import("./timeline.js").Stretch} Stretch
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {import("./axes.js").Range} Range
 *
 * @typedef {object} Input
 * @property {Spectrogram} reply
 * @property {import("./axes.js").Display} display
 * @property {import("../levels.js").Levels} levels
 * @property {import("./timeline.js").Timeline} timeline
 * @property {Stretch} [selection]
 * @property {boolean} isWaterfall
 */

const LEVEL_FLOOR = { hiddenShare: 0.2, maxDepthDb: 100 };
const BAR_LABEL_ROOM_PX = 28;
const SHADE_COUNT = 256;
/** Lightness rises all the way, so the order survives greyscale and colour blindness. */
const COLOUR_STOPS = ["#05061a", "#2a1466", "#7b1f7e", "#c73e62", "#f57d3a", "#fcc94d", "#fffbd0"];

/**
 * Paints the colour bar, largest level at the top.
 * @param {HTMLCanvasElement} bar
 * @returns {Uint32Array} Its pixels, smallest level first.
 */
function paintShades(bar) {
  const context = contextOf(bar);
  const gradient = context.createLinearGradient(0, SHADE_COUNT, 0, 0);
  COLOUR_STOPS.forEach((colour, at) => gradient.addColorStop(at / (COLOUR_STOPS.length - 1), colour));
  context.fillStyle = gradient;
  context.fillRect(0, 0, 1, SHADE_COUNT);
  return new Uint32Array(context.getImageData(0, 0, 1, SHADE_COUNT).data.buffer).reverse();
}

export class SpectrogramChart {
  #panel = find("#spectrogram", HTMLElement);
  #readout = find(".readout", HTMLElement, this.#panel);
  #channel = find("#spectrogram-channel", HTMLSelectElement);
  #bar = find("#colour-bar", HTMLElement);
  #shades = paintShades(find("canvas", HTMLCanvasElement, this.#bar));
  #plot = new Plot(find(".plot", HTMLElement, this.#panel), () => this.draw());
  /** @type {Input | undefined} */
  #input;
  /** @type {{time: Axis, frequency: Axis} | undefined} */
  #axes;
  /** @type {{frame: number, bin: number} | undefined} */
  #cursor;

  /** @param {(stretch?: Stretch) => void} onSelect */
  constructor(onSelect) {
    this.#plot.trackDrags((start, end) => {
      const axis = this.#axes?.time;
      if (axis && !this.#input?.isWaterfall) onSelect({ min: valueAt(axis, start), max: valueAt(axis, end) });
    });
    this.#plot.root.addEventListener("dblclick", () => onSelect());
    this.#channel.addEventListener("change", () => this.draw());
    this.#plot.trackPointer(
      (event) => this.#pointAt(event),
      () => this.#showCursor(undefined),
    );
    this.#plot.bindKeys({
      ArrowLeft: (stride) => this.#stepCursor(-stride, 0),
      ArrowRight: (stride) => this.#stepCursor(stride, 0),
      ArrowDown: (stride) => this.#stepCursor(0, -stride),
      ArrowUp: (stride) => this.#stepCursor(0, stride),
    });
  }

  /** @param {Input} input */
  show(input) {
    this.#input = input;
    const { channels } = input.reply;
    updateChildren(
      this.#channel,
      channels.map(({ name }) => new Option(name, name)),
    );
    this.#channel.hidden = channels.length < 2;
    this.draw();
  }

  clear() {
    this.#input = this.#axes = undefined;
    this.#channel.hidden = true;
  }

  draw() {
    if (!this.#input) return;
    const { reply, display, levels, timeline, selection, isWaterfall } = this.#input;
    const channel = this.#channel.selectedIndex;
    const { name, values: frames } = reply.channels[channel];
    const time = timeline.axis;
    const frequency = frequencyAxis(frequencyRange(reply, display), new Units(reply), display.showsPeriods);
    const range = withinLimits(levelRange(frames.flat(), display.level, LEVEL_FLOOR), display.levelLimits);
    const [x, y] = isWaterfall ? [frequency, time] : [time, frequency];

    this.#axes = { time, frequency };
    this.#plot.draw({ x, y, hasGrid: false, paint: (context) => this.#paint(context, frames, range) });
    this.#plot.markStretch(time, isWaterfall ? undefined : selection);
    this.#labelColourBar(range, levels.isDb ? " dB" : "");
    find("h2", HTMLElement, this.#panel).textContent = isWaterfall ? "Waterfall" : "Spectrogram";
    find(".axis-title", HTMLElement, this.#panel).textContent =
      `${name} · ${levels.title([channel])} · segments of ${formatCount(reply.segment, "sample")}`;
    this.#showCursor(this.#cursor);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number[][]} frames
   * @param {Range} levels
   */
  #paint(context, frames, levels) {
    if (!this.#input || !this.#axes) return;
    const { reply, timeline, isWaterfall } = this.#input;
    const { x, y, w, h } = this.#plot.area;
    const [first, last] = [reply.time[0], reply.time[reply.time.length - 1]];
    const halfStepS = frames.length > 1 ? (last - first) / (frames.length - 1) / 2 : first;
    const [start, end] = [first - halfStepS, last + halfStepS].map((seconds) => seconds / timeline.spanS);
    const rowCount = Math.ceil((isWaterfall ? w : h) * devicePixelRatio);
    // The image has time to the right and frequency upwards, and is laid on a unit square.
    if (isWaterfall) context.transform(0, -h, -w, 0, x + w, y + h);
    else context.transform(w, 0, 0, h, x, y);
    context.imageSmoothingEnabled = false;
    const image = this.#image(frames, reply.frequency, this.#axes.frequency, levels, rowCount);
    context.drawImage(image, start, 0, end - start, 1);
  }

  /**
   * A column for each frame. A row that covers several bins shows the largest, so no narrow line is lost.
   * @param {number[][]} frames
   * @param {number[]} frequencies
   * @param {Range} range Of frequencies.
   * @param {Range} levels
   * @param {number} height
   */
  #image(frames, frequencies, range, levels, height) {
    const image = new ImageData(frames.length, Math.max(height, 1));
    const pixels = new Uint32Array(image.data.buffer);
    for (let row = 0; row < height; row++) {
      const [last, first] = [row, row + 1].map((edge) => nearestIndex(frequencies, valueAt(range, 1 - edge / height)));
      frames.forEach((frame, column) => {
        let level = Math.max(levels.min, frame[last]);
        for (let bin = first + 1; bin < last; bin++) level = Math.max(level, frame[bin]);
        const shade = Math.round(Math.min(fractionOf(levels, level), 1) * (SHADE_COUNT - 1));
        pixels[row * frames.length + column] = this.#shades[shade];
      });
    }
    const canvas = element("canvas", { width: `${image.width}`, height: `${image.height}` });
    contextOf(canvas).putImageData(image, 0, 0);
    return canvas;
  }

  /**
   * @param {Range} levels
   * @param {string} suffix
   */
  #labelColourBar(levels, suffix) {
    const { y, h } = this.#plot.area;
    place(this.#bar, { top: this.#plot.root.offsetTop + y, height: h });
    const labels = levelAxis(levels)
      .ticks(h / BAR_LABEL_ROOM_PX)
      .map(({ v, label }) => place(element("span", {}, label + suffix), { top: h * (1 - fractionOf(levels, v)) }));
    find("div", HTMLElement, this.#bar).replaceChildren(...labels);
  }

  /** @param {PointerEvent} event */
  #pointAt(event) {
    if (!this.#input || !this.#axes) return;
    const { x, y } = this.#plot.fractionsAt(event);
    const { reply, timeline, isWaterfall } = this.#input;
    const [alongTime, alongFrequency] = isWaterfall ? [y, x] : [x, y];
    this.#showCursor({
      frame: nearestIndex(reply.time, alongTime * timeline.spanS),
      bin: nearestIndex(reply.frequency, valueAt(this.#axes.frequency, alongFrequency)),
    });
  }

  /**
   * @param {number} right
   * @param {number} up
   */
  #stepCursor(right, up) {
    const [frames, bins] = this.#input?.isWaterfall ? [up, right] : [right, up];
    const { frame, bin } = this.#cursor ?? { frame: 0, bin: 0 };
    this.#showCursor({ frame: frame + frames, bin: bin + bins });
  }

  /** @param {{frame: number, bin: number} | undefined} cursor */
  #showCursor(cursor) {
    const plot = this.#plot;
    this.#cursor = undefined;
    plot.cursors.replaceChildren();
    this.#readout.replaceChildren();
    if (!cursor || !this.#input || !this.#axes) return;
    const { reply, display, levels, timeline, isWaterfall } = this.#input;
    const { time, frequency } = this.#axes;
    const channel = this.#channel.selectedIndex;
    const frame = clamp(cursor.frame, 0, reply.time.length - 1);
    const bin = clamp(cursor.bin, 0, reply.frequency.length - 1);
    const [seconds, hertz] = [time.min + reply.time[frame], reply.frequency[bin]];
    const shownHz = Math.max(hertz, frequency.min);
    const units = new Units(reply);
    const left = isWaterfall ? plot.left(frequency, shownHz) : plot.left(time, seconds);
    const top = isWaterfall ? plot.top(time, seconds) : plot.top(frequency, shownHz);
    this.#cursor = { frame, bin };
    plot.cursors.append(
      plot.column("cursor", left),
      place(element("div", { class: "cursor" }), { left: plot.area.x, width: plot.area.w, top }),
    );
    this.#readout.textContent = [
      `at ${timeline.moment(seconds)}`,
      display.showsPeriods ? units.period(hertz) : units.frequency(hertz),
      levels.format(reply.channels[channel].values[frame][bin], channel),
    ].join(" · ");
  }
}
