// Dates on a time axis. They are in UTC, so those that came with no zone read as they were written.
import { DAY_S, HOUR_S, MINUTE_S, YEAR_S } from "../units.js";

const MONTH_S = YEAR_S / 12;
const MONTH_NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const CLOCK_STEPS_S = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count, count * MINUTE_S]),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR_S),
  ...[1, 2, 4, 7, 14].map((days) => days * DAY_S),
].sort((a, b) => a - b);
const MONTH_STEPS = [1, 2, 3, 6, ...[1, 10, 100, 1000].flatMap((years) => [1, 2, 5].map((f) => 12 * f * years))];
/** The epoch was a Thursday, and weeks are best marked on Mondays. */
const FIRST_MONDAY_S = 4 * DAY_S;

/** @param {number} epochS */
function partsOf(epochS) {
  const date = new Date(Math.round(epochS) * 1000);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
  const day = `${date.getUTCDate()} ${MONTH_NAMES[month]}`;
  return { year, month, day, clock: date.toUTCString().slice(-12, -4) };
}

/**
 * As finely as suits a chart of that span.
 * @param {number} epochS
 * @param {number} spanS
 */
export function formatDate(epochS, spanS) {
  const { year, month, day, clock } = partsOf(epochS);
  if (spanS > 100 * YEAR_S) return `${year}`;
  if (spanS > 10 * YEAR_S) return `${MONTH_NAMES[month]} ${year}`;
  if (spanS > 60 * DAY_S) return `${day} ${year}`;
  return `${day} ${year} ${spanS > 6 * HOUR_S ? clock.slice(0, 5) : clock}`;
}

/**
 * As the API reads it.
 * @param {number} epochS
 */
export function isoDate(epochS) {
  return new Date(Math.round(epochS) * 1000).toISOString().replace(/(T00:00)?(:00)?\.000Z$/, "");
}

/**
 * The inverse of `isoDate`, or NaN.
 * @param {string} text
 */
export function parseDate(text) {
  const lacksZone = /[T ][\d:.]+$/.test(text);
  return /^\d{4}-\d\d/.test(text) ? Date.parse(text.replace(" ", "T") + (lacksZone ? "Z" : "")) / 1000 : NaN;
}

/**
 * @param {number} first
 * @param {number} last
 * @param {number} step
 */
function multiples(first, last, step) {
  const start = Math.ceil(first / step);
  return Array.from({ length: Math.floor(last / step) - start + 1 }, (_, index) => (start + index) * step);
}

/**
 * @param {number} minS
 * @param {number} maxS
 * @param {number} step In months.
 */
function monthTicks(minS, maxS, step) {
  const [first, last] = [minS, maxS].map(partsOf).map(({ year, month }) => 12 * year + month);
  return multiples(first, last, step)
    .map((months) => {
      const year = Math.floor(months / 12);
      const month = months - 12 * year;
      const label = step < 12 ? `${MONTH_NAMES[month]} ${year}` : `${year}`;
      return { v: new Date(0).setUTCFullYear(year, month) / 1000, label };
    })
    .filter(({ v }) => v >= minS);
}

/**
 * @param {number} minS Since the epoch.
 * @param {number} maxS
 * @param {number} room How many labels fit.
 * @returns {import("./axes.js").Tick[]}
 */
export function dateTicks(minS, maxS, room) {
  const leastS = (maxS - minS) / Math.max(room, 2);
  const stepS = CLOCK_STEPS_S.find((step) => step >= leastS);
  if (!stepS) return monthTicks(minS, maxS, MONTH_STEPS.find((months) => months * MONTH_S >= leastS) ?? Infinity);
  return multiples(minS - FIRST_MONDAY_S, maxS - FIRST_MONDAY_S, stepS).map((sinceMonday) => {
    const v = sinceMonday + FIRST_MONDAY_S;
    const { day, clock } = partsOf(v);
    return { v, label: v % DAY_S === 0 ? day : stepS < MINUTE_S ? clock : clock.slice(0, 5) };
  });
}
