// Numbers with units, written for people and read from them.

/** @typedef {[size: number, symbol: string]} Unit */

export const MINUTE_S = 60;
export const HOUR_S = 3600;
export const DAY_S = 86400;
export const YEAR_S = 365.25 * DAY_S;

/** Enough to tell any two ticks apart, yet short of rounding noise. */
export const TICK_DIGITS = 11;
const DEFAULT_DIGITS = 4;

/** @type {Unit[]} */
const FREQUENCY_UNITS = [
  [1e-9, "nHz"],
  [1e-6, "µHz"],
  [1e-3, "mHz"],
  [1, "Hz"],
  [1e3, "kHz"],
  [1e6, "MHz"],
  [1e9, "GHz"],
];
/** @type {Unit[]} */
const TIME_UNITS = [
  [1e-12, "ps"],
  [1e-9, "ns"],
  [1e-6, "µs"],
  [1e-3, "ms"],
  [1, "s"],
  [MINUTE_S, "min"],
  [HOUR_S, "h"],
  [DAY_S, "d"],
  [YEAR_S, "yr"],
];
/** @type {Unit[]} */
const BYTE_UNITS = [
  [1, "bytes"],
  [1e3, "kB"],
  [1e6, "MB"],
  [1e9, "GB"],
];

/** Tides are "25.82 h" and "1.076 d" only to a calculator, so these units start at two. */
const LATE_UNITS = new Set(["min", "d", "yr"]);
/** 999.99 Hz would round to "1000 Hz"; this makes it "1 kHz". */
const ROUNDING_ALLOWANCE = 1.00005;

/**
 * @param {number} value
 * @param {number} [digits] Significant digits at most.
 */
export function formatNumber(value, digits = DEFAULT_DIGITS) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const text = size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded);
  return text.replace("e+", "e").replaceAll("-", "−");
}

/**
 * @param {number} value
 * @param {Unit[]} units
 * @returns {Unit}
 */
function unitFor(value, units) {
  const size = Math.abs(value) * ROUNDING_ALLOWANCE || 1;
  return units.findLast(([step, symbol]) => size >= (LATE_UNITS.has(symbol) ? 2 * step : step)) ?? units[0];
}

/**
 * @param {number} value
 * @param {Unit} unit
 * @param {number} [digits]
 */
export function formatIn(value, [size, symbol], digits) {
  return `${formatNumber(value / size, digits)} ${symbol}`;
}

/** @param {number} seconds */
export function timeUnitFor(seconds) {
  return unitFor(seconds, TIME_UNITS);
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  return formatIn(bytes, unitFor(bytes, BYTE_UNITS), 3);
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function formatCount(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Writes the times and frequencies of one reply. With no sample rate, they count samples, not seconds. */
export class Units {
  /** @param {import("./api/replies.js").Timing & {resolution?: number}} reply */
  constructor({ sample_rate: rate, sample_rate_source: source, n, resolution = rate / n }) {
    this.hasRate = source !== "default";
    this.resolutionHz = resolution;
  }

  /**
   * @param {number} hertz
   * @param {number} [digits]
   */
  frequency(hertz, digits = this.digitsAt(hertz)) {
    return this.hasRate ? formatIn(hertz, unitFor(hertz, FREQUENCY_UNITS), digits) : formatNumber(hertz, digits);
  }

  /**
   * @param {number} seconds
   * @param {number} [digits]
   */
  duration(seconds, digits) {
    return formatIn(seconds, this.hasRate ? timeUnitFor(seconds) : [1, "samples"], digits);
  }

  /**
   * For a tick or a step, where a year is meant as one and not as 365.25 days.
   * @param {number} seconds
   * @param {number} [digits]
   */
  roundDuration(seconds, digits) {
    return this.hasRate && Math.abs(seconds - YEAR_S) < 1 ? "1 yr" : this.duration(seconds, digits);
  }

  /** @param {number} hertz */
  period(hertz) {
    return hertz === 0 ? "constant" : this.duration(1 / Math.abs(hertz), this.digitsAt(hertz));
  }

  /**
   * As many digits as tell neighbouring bins apart.
   * @param {number} hertz
   */
  digitsAt(hertz) {
    const needed = Math.ceil(Math.log10(Math.abs(hertz) / this.resolutionHz)) + 1;
    return Math.min(Math.max(needed, DEFAULT_DIGITS), TICK_DIGITS);
  }
}

/** @type {Unit[]} */
const OTHER_FREQUENCY_SPELLINGS = [
  [1, ""],
  [1, "hz"],
  [1e3, "k"],
  [1e3, "khz"],
  [1e6, "M"],
  [1e-6, "uHz"],
];
/** @type {Unit[]} */
const OTHER_TIME_SPELLINGS = [
  [1, ""],
  [1e-6, "us"],
  [YEAR_S, "year"],
];

/**
 * @param {string} text Such as "1/60 Hz".
 * @param {Unit[]} units
 * @returns {number} NaN unless it is a number with one of those units.
 */
function parseIn(text, units) {
  const [, numerator, denominator = "1", symbol] =
    /^([-+]?[\d.]+(?:e[-+]?\d+)?)(?:\s*\/\s*([\d.]+))?\s*(\S*)$/i.exec(text.replaceAll("−", "-")) ?? [];
  const size = units.find((unit) => unit[1] === symbol)?.[0] ?? NaN;
  return Number(((Number(numerator) / Number(denominator)) * size).toPrecision(15));
}

/**
 * Reads "48000", "44.1 kHz" or "1/60", or a period such as "5 min", as hertz. Anything else is NaN.
 * @param {string} text
 */
export function parseFrequency(text) {
  const hertz = parseIn(text, [...FREQUENCY_UNITS, ...OTHER_FREQUENCY_SPELLINGS]);
  return Number.isNaN(hertz) ? 1 / parseMoment(text) : hertz;
}

/**
 * Reads "1.5", "20 ms" or "-7 d" as seconds. Anything else is NaN.
 * @param {string} text
 */
export function parseMoment(text) {
  return parseIn(text, [...TIME_UNITS, ...OTHER_TIME_SPELLINGS]);
}
