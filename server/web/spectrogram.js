// The spectrogram: an image inside a chart's axes, with a colour bar.
import {
  clamp,
  fractionOf,
  frequencyAxis,
  frequencyRange,
  levelAxis,
  levelRange,
  nearestIndex,
  timeAxis,
  valueAt,
} from "./axes.js";
import { contextOf, element, find, place } from "./dom.js";
import { Plot } from "./plot.js";
import { Units, formatCount } from "./units.js";

/**
 * @typedef {import("./client.js").Spectrogram} Spectrogram
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {import("./axes.js").Range} Range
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
  /** @type {{reply: Spectrogram, display: import("./axes.js").Display} | undefined} */
  #input;
  /** @type {{x: Axis, y: Axis} | undefined} */
  #axes;
  /** @type {{frame: number, bin: number} | undefined} */
  #cursor;

  constructor() {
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

  /**
   * @param {Spectrogram} reply
   * @param {import("./axes.js").Display} display
   */
  show(reply, display) {
    this.#input = { reply, display };
    const picked = this.#channel.value;
    this.#channel.replaceChildren(...reply.channels.map(({ name }) => new Option(name, name, false, name === picked)));
    this.#channel.hidden = reply.channels.length < 2;
    this.draw();
  }

  clear() {
    this.#input = this.#axes = undefined;
    this.#channel.hidden = true;
  }

  draw() {
    if (!this.#input) return;
    const { reply, display } = this.#input;
    const { name, values: frames } = reply.channels[this.#channel.selectedIndex];
    const { time } = reply;
    const units = new Units(reply);
    const frameStep = time.length > 1 ? (time[time.length - 1] - time[0]) / (time.length - 1) : 2 * time[0];
    const x = timeAxis(time[0] - frameStep / 2, time[time.length - 1] + frameStep / 2, units);
    const y = frequencyAxis(frequencyRange(reply, display), units, display.showsPeriods);
    const levels = levelRange(frames.flat(), display.level, LEVEL_FLOOR);

    this.#plot.draw({
      x,
      y,
      rows: [
        [x.min, NaN],
        [x.max, NaN],
      ],
      colours: ["transparent"],
      underlay: (context, area) => {
        const image = this.#image(frames, reply.frequency, y, levels, Math.ceil(area.h * devicePixelRatio));
        context.imageSmoothingEnabled = false;
        context.drawImage(image, area.x, area.y, area.w, area.h);
      },
    });
    this.#axes = { x, y };
    this.#labelColourBar(levels, reply.db ? " dB" : "");
    find(".axis-title", HTMLElement, this.#panel).textContent =
      `${name} · segments of ${formatCount(reply.segment, "sample")}`;
    this.#showCursor(this.#cursor);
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
        pixels[row * frames.length + column] = this.#shades[Math.round(fractionOf(levels, level) * (SHADE_COUNT - 1))];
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
    const { time, frequency } = this.#input.reply;
    this.#showCursor({
      frame: nearestIndex(time, valueAt(this.#axes.x, x)),
      bin: nearestIndex(frequency, valueAt(this.#axes.y, y)),
    });
  }

  /**
   * @param {number} frames
   * @param {number} bins
   */
  #stepCursor(frames, bins) {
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
    const { reply } = this.#input;
    const { x, y } = this.#axes;
    const frame = clamp(cursor.frame, 0, reply.time.length - 1);
    const bin = clamp(cursor.bin, 0, reply.frequency.length - 1);
    const [seconds, hertz] = [reply.time[frame], reply.frequency[bin]];
    const units = new Units(reply);
    const top = plot.top(y, Math.max(hertz, y.min));
    this.#cursor = { frame, bin };
    plot.cursors.append(
      plot.column("cursor", plot.left(x, seconds)),
      place(element("div", { class: "cursor" }), { left: plot.area.x, width: plot.area.w, top }),
    );
    this.#readout.textContent = [
      `at ${units.duration(seconds)}`,
      this.#input.display.showsPeriods ? units.period(hertz) : units.frequency(hertz),
      units.level(reply.channels[this.#channel.selectedIndex].values[frame][bin]),
    ].join(" · ");
  }
}
