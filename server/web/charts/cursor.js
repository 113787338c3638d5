// The spectrum's cursor: its read-out, the difference from a pinned point, and the multiples of a frequency.
import { swatch } from "../theme.js";
import { clamp, nearestIndex, valueAt } from "./axes.js";

/**
 * @typedef {object} Scene
 * @property {import("./axes.js").Axis} x
 * @property {number[][]} rows A frequency, then a level for each of `channels`.
 * @property {number[]} channels
 * @property {import("../panels/peaks.js").ChannelPeak[]} peaks Strongest first.
 * @property {import("../units.js").Units} units
 * @property {import("../levels.js").Levels} levels
 */

/** The pointer takes a peak this near, since it cannot be placed to a bin. */
const SNAP_PX = 6;
const HARMONIC_COUNT = 20;

export class SpectrumCursor {
  /** @type {Scene | undefined} */
  #scene;
  /** @type {number | undefined} */
  hertz;
  /** @type {number | undefined} */
  #pinnedHz;
  /** @type {number | undefined} */
  #fundamentalHz;

  /**
   * @param {import("./plot.js").Plot} plot
   * @param {HTMLElement} readout
   */
  constructor(plot, readout) {
    this.plot = plot;
    this.readout = readout;
    readout.dataset.hint = "Drag to zoom · click to measure from a point";
    plot.trackPointer(
      (event) => this.#pointAt(plot.fractionsAt(event).x),
      () => this.#moveTo(undefined),
    );
    plot.bindKeys({
      ArrowLeft: (stride) => this.#step(-stride),
      ArrowRight: (stride) => this.#step(stride),
      Enter: () => this.togglePin(),
    });
  }

  /** @param {Scene} scene */
  setScene(scene) {
    this.#scene = scene;
    this.#draw();
  }

  clear() {
    this.#scene = this.hertz = this.#pinnedHz = this.#fundamentalHz = undefined;
  }

  togglePin() {
    this.#pinnedHz = this.#pinnedHz === undefined ? this.hertz : undefined;
    this.#draw();
  }

  /** @param {number | undefined} hertz */
  markHarmonics(hertz) {
    this.#fundamentalHz = hertz;
    this.#draw();
  }

  /** @param {number | undefined} hertz */
  #moveTo(hertz) {
    this.hertz = hertz;
    this.#draw();
  }

  /** @param {number} share Of the width. */
  #pointAt(share) {
    if (!this.#scene) return;
    const { x, peaks } = this.#scene;
    const hertz = valueAt(x, share);
    const near = peaks.find(
      ({ frequency }) => Math.abs(this.plot.left(x, frequency) - this.plot.left(x, hertz)) <= SNAP_PX,
    );
    this.#moveTo(near?.frequency ?? hertz);
  }

  /**
   * The first step lands on the strongest peak.
   * @param {number} steps
   */
  #step(steps) {
    if (!this.#scene) return;
    const frequencies = this.#scene.rows.map((row) => row[0]);
    if (this.hertz === undefined) this.#moveTo(this.#scene.peaks[0]?.frequency ?? frequencies[0]);
    else this.#moveTo(frequencies[clamp(nearestIndex(frequencies, this.hertz) + steps, 0, frequencies.length - 1)]);
  }

  /**
   * The nearest row. On a peak, that has its own frequency and level, which lie between the bins.
   * @param {Scene} scene
   * @param {number} hertz
   */
  #rowAt({ rows, channels, peaks }, hertz) {
    const frequencies = rows.map((row) => row[0]);
    const row = [...rows[nearestIndex(frequencies, hertz)]];
    const peak = peaks.find(({ frequency }) => frequency === hertz);
    if (peak) [row[0], row[1 + channels.indexOf(peak.channel)]] = [hertz, peak.value];
    return row;
  }

  #draw() {
    const { plot, readout } = this;
    plot.cursors.replaceChildren();
    readout.replaceChildren();
    const scene = this.#scene;
    if (!scene) return;
    const { x, channels, units, levels } = scene;
    /** @type {(kind: string, hertz: number) => void} */
    const mark = (kind, hertz) => {
      if (hertz >= x.min && hertz <= x.max) plot.cursors.append(plot.column(kind, plot.left(x, hertz)));
    };
    for (let order = 1; this.#fundamentalHz && order <= HARMONIC_COUNT; order++)
      mark("cursor harmonic", order * this.#fundamentalHz);
    const pinned = this.#pinnedHz === undefined ? undefined : this.#rowAt(scene, this.#pinnedHz);
    if (pinned) mark("cursor pinned", pinned[0]);
    if (this.hertz === undefined) return;

    const [hertz, ...values] = this.#rowAt(scene, this.hertz);
    const apartHz = pinned ? hertz - pinned[0] : 0;
    mark("cursor", hertz);
    readout.append(
      apartHz
        ? `Δ ${units.frequency(apartHz)} · ${units.period(apartHz)}`
        : `${units.frequency(hertz)} · ${units.period(hertz)}`,
      ...values.flatMap((value, at) => [
        " ",
        swatch(channels[at]),
        pinned && apartHz
          ? levels.difference(value - pinned[at + 1], channels[at])
          : levels.format(value, channels[at]),
      ]),
    );
  }
}
