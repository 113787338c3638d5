// One source's replies: where they come from, which are remembered, and which stretch of it is in view.
import { keepProblem, parsed, urlOf } from "./api/client.js";
import { Upload } from "./api/upload.js";
import { MaxHold } from "./charts/hold.js";
import { Timeline, spanOf } from "./charts/timeline.js";
import { withProgress } from "./panels/progress.js";

/**
 * @typedef {import("./api/client.js").Call} Call
 * @typedef {import("./api/replies.js").Options} Options
 * @typedef {import("./api/replies.js").Signal} Signal
 * @typedef {import("./charts/timeline.js").Stretch} Stretch
 * @typedef {import("./sources/sources.js").Source} Source
 */

/** A live spectrum is of about this many of the newest samples: a sixth of a second of sound. */
const LIVE_SAMPLES = 2 ** 13;
/** The waveform and the waterfall show this many times as much. */
const LIVE_HISTORY = 16;

export class Session {
  /** @type {Map<string, {url: string, reply: any}>} The latest reply for each purpose. */
  #latest = new Map();
  /** @type {Stretch | undefined} The stretch that the waveform and the spectrogram are zoomed to. */
  zoom;
  /** @type {import("./looks.js").Kind | undefined} */
  kind;
  maxHold = new MaxHold();
  isPaused = false;
  /** Of a live source, once it is known. */
  liveRateHz = 0;
  #wholeS = 0;

  /**
   * @param {Source} source
   * @param {Record<string, string>} settings Those that came with it.
   */
  constructor(source, settings) {
    this.settings = settings;
    this.source = source;
    this.feed = Session.#feedOf(source);
  }

  /**
   * @param {Source} source
   * @returns {import("./api/client.js").Feed}
   */
  static #feedOf({ stream, body = new Blob() }) {
    return stream ?? new Upload(body, withProgress);
  }

  /** @param {Source} source Later data of the same kind. */
  replaceData(source) {
    this.feed.close();
    this.source = source;
    this.feed = Session.#feedOf(source);
    this.forget();
  }

  /** For when the data has moved on. */
  forget() {
    this.#latest.clear();
  }

  /**
   * Never resolves once `signal` is aborted, so a stale reply cannot reach the screen. The same call as last time is
   * not sent again.
   * @param {string} purpose
   * @param {Call} call
   * @param {AbortSignal} signal
   * @returns {Promise<any>} The reply, or a Problem.
   */
  async ask(purpose, call, signal) {
    const url = urlOf(call);
    const latest = this.#latest.get(purpose);
    const reply = latest?.url === url ? latest.reply : await parsed(this.feed.get(call, signal)).catch(keepProblem);
    signal.throwIfAborted();
    if (!(reply instanceof Error)) this.remember(purpose, call, reply);
    return reply;
  }

  /**
   * @param {string} purpose
   * @param {Call} call
   * @param {unknown} reply
   */
  remember(purpose, call, reply) {
    this.#latest.set(purpose, { url: urlOf(call), reply });
  }

  /**
   * The source's own options, and the user's. A live spectrum is of the last moment unless they say otherwise.
   * @param {Options} chosen
   * @returns {Options}
   */
  complete(chosen) {
    const options = { ...this.source.options, ...chosen };
    if (this.source.isLive && !options.t_min && !options.t_max) options.t_min = String(-this.#liveSpanS(options));
    return options;
  }

  /**
   * A power of two, so that a rate which wavers does not change the request.
   * @param {Options} options
   */
  #liveSpanS(options) {
    const rateHz = Number(options.sample_rate) || this.liveRateHz || 1;
    const leastS = Math.max(LIVE_SAMPLES / Math.SQRT2, Number(options.segment) || 0) / rateHz;
    return 2 ** Math.ceil(Math.log2(leastS));
  }

  /**
   * The options that pick what the waveform and the spectrogram show.
   * @param {Options} options
   * @returns {Options}
   */
  view(options) {
    if (this.source.isLive) return { t_min: String(-LIVE_HISTORY * this.#liveSpanS(options)) };
    return this.zoom ? { t_min: String(this.zoom.min), t_max: String(this.zoom.max) } : {};
  }

  /** @param {Signal} signal What is in view. */
  timelineOf(signal) {
    if (!this.zoom) this.#wholeS = spanOf(signal);
    return new Timeline(signal, this.source.isLive ? -this.#wholeS : (this.zoom?.min ?? 0), this.#wholeS);
  }
}
