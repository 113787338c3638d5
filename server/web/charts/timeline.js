// Time along a recording: its axis, and the stretch of it that is analysed, as numbers and as text.
import { MINUTE_S, Units, formatIn, formatNumber, parseMoment, timeUnitFor } from "../units.js";
import { clamp, timeAxis } from "./axes.js";
import { dateTicks, formatDate, isoDate, parseDate } from "./dates.js";

/** @typedef {{min: number, max: number}} Stretch In seconds from the recording's first sample. */

/** A shorter view is labelled in seconds, which a date has no room to split. */
const MIN_DATED_SPAN_S = MINUTE_S;
/** A dragged edge is written to about a pixel of the view. */
const EDGE_STEPS = 1000;
/** JavaScript's dates end here. */
const LAST_EPOCH_S = 8e12;

/**
 * The seconds that a reply's samples cover. A thinned reply gives the middle of each group.
 * @param {import("../api/replies.js").Signal} signal
 */
export function spanOf({ time, sample_rate: rate }) {
  return time[0] + time[time.length - 1] + 1 / rate;
}

export class Timeline {
  /**
   * @param {import("../api/replies.js").Signal} signal What is in view.
   * @param {number} offsetS Where that starts; negative for a live view, which ends at 0.
   * @param {number} wholeS The length of the recording.
   */
  constructor(signal, offsetS, wholeS) {
    this.units = new Units(signal);
    this.wholeS = wholeS;
    this.spanS = spanOf(signal);
    /** @type {Stretch} */
    this.view = { min: offsetS, max: offsetS + this.spanS };
    /** The date of time 0, or NaN. */
    this.epochS = (signal.start_time ?? NaN) - offsetS;
    this.isDated = this.spanS >= MIN_DATED_SPAN_S && Math.abs(this.epochS) + wholeS < LAST_EPOCH_S;
  }

  /** @returns {import("./axes.js").Axis} */
  get axis() {
    const { view, epochS } = this;
    if (!this.isDated) return timeAxis(view.min, view.max, this.units);
    /** @param {number} room */
    const ticks = (room) =>
      dateTicks(epochS + view.min, epochS + view.max, room).map(({ v, label }) => ({ v: v - epochS, label }));
    return { ...view, isLog: false, ticks };
  }

  /** @param {number} seconds */
  moment(seconds) {
    return this.isDated ? formatDate(this.epochS + seconds, this.spanS) : this.units.duration(seconds);
  }

  /** @param {Stretch} stretch */
  describe({ min, max }) {
    return `${this.moment(min)} to ${this.moment(max)}`;
  }

  /**
   * For the controls Start and End.
   * @param {number} seconds
   */
  write(seconds) {
    const unit = this.units.hasRate ? timeUnitFor(this.spanS / (this.isDated ? EDGE_STEPS : 1)) : undefined;
    if (unit && this.isDated) return isoDate(Math.round((this.epochS + seconds) / unit[0]) * unit[0]);
    const step = 10 ** Math.floor(Math.log10(this.spanS / (unit?.[0] ?? 1) / EDGE_STEPS)) * (unit?.[0] ?? 1);
    const rounded = Math.round(seconds / step) * step;
    return unit ? formatIn(rounded, unit, 12) : formatNumber(Math.round(seconds), 12);
  }

  /**
   * The stretch that the options t_min and t_max pick.
   * @param {import("../api/replies.js").Options} options
   * @returns {Stretch | undefined}
   */
  read({ t_min: start, t_max: end }) {
    if (!start && !end) return undefined;
    const isLive = this.view.min < 0;
    const first = isLive ? -this.wholeS : 0;
    /** @type {(text: string | undefined, unset: number) => number} */
    const edge = (text = "", unset) => {
      const seconds = parseMoment(text);
      const at = seconds < 0 ? first + this.wholeS + seconds : first + seconds;
      const found = [at, parseDate(text) - this.epochS].find(Number.isFinite);
      return clamp(found ?? unset, first, first + this.wholeS);
    };
    return { min: edge(start, first), max: edge(end, first + this.wholeS) };
  }
}
