// Axes: their ranges, and round numbers to label them with.
import { DAY_S, HOUR_S, MINUTE_S, TICK_DIGITS, YEAR_S, formatIn, formatNumber, timeUnitFor } from "../units.js";

/**
 * @typedef {import("../units.js").Units} Units
 * @typedef {{min: number, max: number, isLog: boolean}} Range
 * @typedef {{v: number, label: string}} Tick
 * @typedef {Range & {ticks: (room: number) => Tick[]}} Axis `room` is how many labels fit.
 *
 * @typedef {object} Display
 * @property {"linear" | "log" | "db"} level
 * @property {{min: number, max: number}} levelLimits The user's; each may be NaN.
 * @property {boolean} isLogFrequency
 * @property {number} lowestHz Where a logarithmic axis starts, if there are bins below it.
 * @property {boolean} showsPeriods
 */

const CALENDAR_PERIODS_S = [
  ...[YEAR_S, DAY_S, 7 * DAY_S, HOUR_S, 12 * HOUR_S, MINUTE_S, 30 * DAY_S],
  ...[6, 3, 8, 4, 2].map((hours) => hours * HOUR_S),
  ...[30, 15, 10, 20, 5, 2].map((minutes) => minutes * MINUTE_S),
  ...[2, 3, 14, 90, 180].map((days) => days * DAY_S),
];
const FILLERS_PER_LABEL = 4;
const LEVEL_SAMPLE_COUNT = 4096;
const DB_PER_DECADE = 20;

/**
 * How far along a range a value lies, from 0 to 1.
 * @param {Range} range
 * @param {number} value
 */
export function fractionOf({ min, max, isLog }, value) {
  return isLog ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
}

/**
 * The inverse of `fractionOf`.
 * @param {Range} range
 * @param {number} fraction
 */
export function valueAt({ min, max, isLog }, fraction) {
  return isLog ? min * (max / min) ** fraction : min + (max - min) * fraction;
}

/**
 * @param {number} value
 * @param {number} min
 * @param {number} max
 */
export function clamp(value, min, max) {
  return Math.min(Math.max(value, min), max);
}

/**
 * The position of the nearest value in a rising list.
 * @param {number[]} values
 * @param {number} target
 */
export function nearestIndex(values, target) {
  const above = values.findIndex((value) => value >= target);
  if (above < 0) return values.length - 1;
  return above > 0 && target - values[above - 1] < values[above] - target ? above - 1 : above;
}

/**
 * @param {number} min
 * @param {number} max
 * @param {number} room
 */
function evenValues(min, max, room) {
  const least = (max - min) / Math.max(room, 2);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const first = Math.ceil(min / step);
  return Array.from({ length: Math.floor(max / step) - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * 1, 10, 100, … and then the same for each further factor.
 * @param {number} min
 * @param {number} max
 * @param {number[]} factors
 */
function decadeValues(min, max, factors) {
  const first = Math.floor(Math.log10(min));
  const decades = Array.from({ length: Math.ceil(Math.log10(max)) - first + 1 }, (_, index) => 10 ** (first + index));
  return factors.flatMap((factor) => decades.map((decade) => factor * decade));
}

/**
 * Takes candidates in order of preference, each if its label still has room.
 * @param {number[]} candidates
 * @param {Range} range
 * @param {number} room
 */
function spacedOut(candidates, range, room) {
  /** @type {number[]} */
  const taken = [];
  for (const value of candidates) {
    const at = fractionOf(range, value);
    const isClear = taken.every((other) => Math.abs(fractionOf(range, other) - at) * room >= 1);
    if (at >= 0 && at <= 1 && isClear) taken.push(value);
  }
  return taken.sort((a, b) => a - b);
}

/**
 * @param {Range} range
 * @param {number} room
 */
function roundValues(range, room) {
  const { min, max, isLog } = range;
  return isLog && max / min > 10
    ? spacedOut(decadeValues(min, max, [1, 2, 5]), range, room)
    : evenValues(min, max, room);
}

/**
 * Frequencies whose periods are round.
 * @param {Range} range
 * @param {number} room
 * @param {Units} units
 */
function roundPeriodValues(range, room, units) {
  const shortest = 1 / range.max;
  const longest = 1 / Math.max(range.min, units.resolutionHz);
  const [size] = units.hasRate ? timeUnitFor(shortest) : [1];
  const periods =
    longest < 3 * shortest
      ? evenValues(shortest / size, longest / size, room).map((count) => count * size)
      : units.hasRate
        ? [
            ...CALENDAR_PERIODS_S,
            ...decadeValues(1, longest / YEAR_S + 1, [1, 5, 2, 3]).map((years) => years * YEAR_S),
            ...decadeValues(shortest, longest, [1, 5, 2, 3]).filter((seconds) => seconds < MINUTE_S),
          ]
        : decadeValues(shortest, longest, [1, 5, 2, 3, 4]);
  // A linear axis leaves long stretches between the round periods. Those of two digits fill them.
  const fillers = Array.from({ length: Math.ceil(FILLERS_PER_LABEL * room) }, (_, index) => {
    const period = Math.min(1 / valueAt(range, 1 - index / (FILLERS_PER_LABEL * room)), longest);
    const [unitSize] = units.hasRate ? timeUnitFor(period) : [1];
    return unitSize * Number((period / unitSize).toPrecision(2));
  });
  return spacedOut(
    [...periods, ...(range.isLog ? [] : fillers)].map((period) => 1 / period),
    range,
    room,
  );
}

/**
 * @param {Range} range
 * @param {Units} units
 * @param {boolean} showsPeriods
 * @returns {Axis}
 */
export function frequencyAxis(range, units, showsPeriods) {
  /** @param {number} room */
  const periods = (room) =>
    roundPeriodValues(range, room, units).map((v) => ({ v, label: units.roundDuration(1 / v, TICK_DIGITS) }));
  /** @param {number} room */
  const frequencies = (room) => roundValues(range, room).map((v) => ({ v, label: units.frequency(v, TICK_DIGITS) }));
  return { ...range, ticks: showsPeriods && range.min >= 0 ? periods : frequencies };
}

/**
 * The span of a reply's bins. A logarithmic axis leaves out 0 Hz, and cannot show a two-sided spectrum.
 * @param {import("../api/replies.js").Analysis} reply
 * @param {Display} display
 * @returns {Range}
 */
export function frequencyRange({ frequency, resolution }, display) {
  const [first, last] = [frequency[0], frequency[frequency.length - 1]];
  // A thinned reply gives the centre of each group of bins.
  const halfGroup = frequency.length > 1 ? Math.max((frequency[1] - first - resolution) / 2, 0) : 0;
  const isLog = display.isLogFrequency && first >= 0 && frequency.length > 2;
  const logStart = Math.max(resolution, display.lowestHz < last / 2 ? display.lowestHz : 0);
  const min = Math.max(first - halfGroup, isLog ? logStart : first >= 0 ? 0 : -Infinity);
  return { min, max: Math.max(last + halfGroup, min + resolution), isLog };
}

/**
 * @param {number} min
 * @param {number} max
 * @param {Units} units
 * @returns {Axis}
 */
export function timeAxis(min, max, units) {
  /** @type {import("../units.js").Unit} */
  const unit = units.hasRate ? timeUnitFor(Math.max(max, -min) / 2) : [1, ""];
  /** @param {number} room */
  const values = (room) => evenValues(min / unit[0], max / unit[0], room).map((count) => count * unit[0]);
  return {
    min,
    max,
    isLog: false,
    ticks: (room) => values(room).map((v) => ({ v, label: formatIn(v, unit, TICK_DIGITS) })),
  };
}

/**
 * A range up to the largest value. Logarithmic ones end near the noise, not at the few deepest nulls.
 * @param {number[]} values
 * @param {Display["level"]} kind
 * @param {{hiddenShare: number, maxDepthDb: number}} floor The share of values that may lie below it, and its limit.
 * @returns {Range}
 */
export function levelRange(values, kind, { hiddenShare, maxDepthDb }) {
  const largest = values.reduce((a, b) => Math.max(a, b), -Infinity);
  const stride = Math.ceil(values.length / LEVEL_SAMPLE_COUNT);
  const sample = values.filter((_, index) => index % stride === 0).sort((a, b) => a - b);
  const low = sample[Math.floor(sample.length * hiddenShare)];
  if (kind === "db")
    return { min: clamp(low, largest - maxDepthDb, largest - DB_PER_DECADE), max: largest, isLog: false };
  const max = largest > Number.MIN_VALUE * 1e24 ? largest : 1;
  if (kind === "linear") return { min: 0, max, isLog: false };
  return { min: clamp(low, max / 10 ** (maxDepthDb / DB_PER_DECADE), max / 10), max, isLog: true };
}

/**
 * A range of levels with the user's limits in place of its own. One limit alone may push the other end along.
 * @param {Range} range
 * @param {Display["levelLimits"]} limits
 * @returns {Range}
 */
export function withinLimits(range, limits) {
  const [min, max] = [limits.min, limits.max].map((limit) => (range.isLog && limit <= 0 ? NaN : limit));
  if (min >= max) return range;
  const shift = (min >= range.max && fractionOf(range, min)) || (max <= range.min && fractionOf(range, max) - 1) || 0;
  return {
    ...range,
    min: Number.isFinite(min) ? min : valueAt(range, shift),
    max: Number.isFinite(max) ? max : valueAt(range, shift + 1),
  };
}

/**
 * @param {Range} range
 * @returns {Axis}
 */
export function levelAxis(range) {
  return {
    ...range,
    ticks: (room) => roundValues(range, room).map((v) => ({ v, label: formatNumber(v, TICK_DIGITS) })),
  };
}
