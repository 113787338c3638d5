// Turns the data and the settings into the two API calls.
import { clamp } from "./axes.js";

/**
 * @typedef {import("./client.js").Call} Call
 * @typedef {import("./client.js").Options} Options
 * @typedef {import("./client.js").Spectrum} Spectrum
 * @typedef {import("./sources.js").Source} Source
 */

/** A logarithmic axis spreads the lowest bins out, so it needs more of them. */
const SPECTRUM_POINTS = { linear: 2048, log: 32768 };
const SPECTROGRAM_SIDE = 512;
const SPECTROGRAM_VALUES = 2 ** 19;
const WANTED_BINS_IN_RANGE = 96;
const WANTED_FRAMES = 256;
const MIN_SEGMENT = 8;

/**
 * @param {Source} source
 * @param {Options} options
 * @returns {Call}
 */
export function spectrumCall(source, options) {
  return { route: "spectrum", body: source.body, options: { ...source.options, ...options } };
}

/**
 * Balances time against frequency, and grows as the range narrows so that zooming reveals detail.
 * @param {number} sampleCount
 * @param {Spectrum} spectrum
 */
function automaticSegment(sampleCount, { frequency, sample_rate: rate, resolution }) {
  const rangeHz = frequency[frequency.length - 1] - frequency[0] + resolution;
  const wanted = Math.max(2 * Math.sqrt(sampleCount), (WANTED_BINS_IN_RANGE * rate) / rangeHz);
  const segment = 2 ** Math.round(Math.log2(Math.min(wanted, sampleCount / 6)));
  return Math.min(Math.max(segment, MIN_SEGMENT), sampleCount);
}

/**
 * Segments overlap more for a short signal, to fill the width.
 * @param {Source} source
 * @param {Options} options
 * @param {Spectrum} spectrum
 * @returns {Call}
 */
export function spectrogramCall(source, options, spectrum) {
  const sampleCount = source.history ? source.history.size / Float32Array.BYTES_PER_ELEMENT : spectrum.n;
  const segment = options.segment ? spectrum.segment : automaticSegment(sampleCount, spectrum);
  const hop = clamp(Math.floor((sampleCount - segment) / WANTED_FRAMES), 1, Math.ceil(segment / 2));
  /** @type {Options} */
  const all = {
    ...source.options,
    ...options,
    segment: String(segment),
    hop: String(Math.max(hop, Math.floor(segment / 32))),
  };
  delete all.peaks;
  return { route: "spectrogram", body: source.history ?? source.body, options: all };
}

/**
 * The same call, thinned to what a screen can show.
 * @param {Call} call
 * @param {{isLogFrequency: boolean, channelCount?: number}} view
 * @returns {Call}
 */
export function forScreen(call, { isLogFrequency, channelCount = 1 }) {
  const side = String(Math.min(SPECTROGRAM_SIDE, Math.floor(Math.sqrt(SPECTROGRAM_VALUES / channelCount))));
  /** @type {Options} */
  const limits =
    call.route === "spectrum"
      ? { max_points: String(SPECTRUM_POINTS[isLogFrequency ? "log" : "linear"]) }
      : { max_points: side, max_frames: side };
  return { ...call, options: { ...call.options, ...limits } };
}
