// Levels with their units, written for people.
import { formatNumber } from "./units.js";

/** The unit of sound in a file: full scale. */
export const FULL_SCALE = "FS";

/** @type {Record<string, {name: string, unit: (base: string, band: string) => string}>} */
const SCALES = {
  amplitude: { name: "Amplitude", unit: (base) => base },
  rms: { name: "RMS", unit: (base) => base },
  power: { name: "Power", unit: (base) => `${grouped(base)}²` },
  psd: { name: "Power density", unit: (base, band) => `${grouped(base)}²/${band}` },
  asd: { name: "Amplitude density", unit: (base, band) => `${grouped(base)}/√${band}` },
};

/** @param {string} unit */
function grouped(unit) {
  return /^\p{L}+$/u.test(unit) ? unit : `(${unit})`;
}

/** @param {number} value */
export function formatDb(value) {
  return `${value
    .toFixed(1)
    .replace(/^-(0\.0)$/, "$1")
    .replace("-", "−")} dB`;
}

export class Levels {
  /**
   * @param {import("./api/replies.js").Analysis} reply
   * @param {(string | undefined)[]} inputUnits For each channel.
   * @param {import("./api/replies.js").Options} options Those that the reply answers.
   */
  constructor(reply, inputUnits, options) {
    const counts = options.counter ?? reply.chosen?.find(({ option }) => option === "counter");
    const seconds = ["", "·s", "·s²"][Number(options.integrate ?? 0)];
    this.isDb = reply.db;
    this.scale = SCALES[reply.scale];
    this.band = reply.sample_rate_source === "default" ? "(cycle/sample)" : "Hz";
    this.weighting = options.weighting ? `, ${options.weighting.toUpperCase()}-weighted` : "";
    // A gain, or taking a counter's rise, gives a unit that the file does not name.
    this.baseUnits = inputUnits.map((unit) => (unit && !options.gain && !counts ? unit + seconds : undefined));
  }

  /** @param {number} channel */
  #unitOf(channel) {
    const base = this.baseUnits[channel];
    return base && this.scale.unit(base, this.band);
  }

  /**
   * @param {number} value
   * @param {number} channel
   */
  format(value, channel) {
    const unit = this.#unitOf(channel);
    if (this.isDb) return formatDb(value) + (unit === FULL_SCALE ? FULL_SCALE : "");
    return unit ? `${formatNumber(value)} ${unit}` : formatNumber(value);
  }

  /**
   * @param {number} change
   * @param {number} channel
   */
  difference(change, channel) {
    return (change > 0 ? "+" : "") + (this.isDb ? formatDb(change) : this.format(change, channel));
  }

  /** @param {number[]} channels Those on the chart. */
  title(channels) {
    const units = new Set(channels.map((channel) => this.#unitOf(channel)));
    const shared = units.size === 1 ? [...units][0] : undefined;
    const name = this.scale.name + this.weighting;
    if (!this.isDb) return `${name}, ${shared ?? this.scale.unit("units", this.band).replace("units", "input units")}`;
    return shared === FULL_SCALE ? `${name}, dBFS` : `${name}, dB re 1 ${shared ?? this.scale.unit("unit", this.band)}`;
  }
}
