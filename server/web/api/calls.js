// Turns the settings into the call behind each chart.
import { partOf } from "./fields.js";

/**
 * @typedef {import("./client.js").Call} Call
 * @typedef {import("./replies.js").Options} Options
 * @typedef {import("./replies.js").Spectrum} Spectrum
 */

const WAVEFORM_POINTS = 1500;
/** A logarithmic axis spreads the lowest bins out, so it needs more of them. */
const SPECTRUM_POINTS = { linear: 2048, log: 32768 };
const SPECTROGRAM_POINTS = { linear: 512, log: 2048 };
const SPECTROGRAM_FRAMES = { least: 16, most: 500, live: 128 };
const SPECTROGRAM_VALUES = 2 ** 20;
/** Enough for a shade of colour, and a read-out to 0.1 dB. */
const SPECTROGRAM_DIGITS = "3";
const WANTED_BINS_IN_RANGE = 96;
const MIN_SEGMENT = 8;
/** Max hold cuts a signal that has no segments into this many, so that its bins stay nearly as fine. */
const MAX_HOLD_PARTS = 8;
/** Segments overlap more for a signal shorter than this, to fill the width. */
const SHORT_SIGNAL_SAMPLES = 2 ** 17;
const DENSE_OVERLAP = "0.875";
/** More than any reply holds. Left unset, `auto` would choose a limit. */
const NO_LIMIT = String(2 ** 30);

/**
 * @param {Options} options
 * @param {Options} view The stretch to show, which is not the one that is analysed.
 * @returns {Call}
 */
export function signalCall(options, view) {
  return {
    route: "signal",
    options: { ...partOf(options, (scope) => ["decoding", "samples"].includes(scope)), ...view },
  };
}

/**
 * @param {Options} options
 * @returns {Call}
 */
export function spectrumCall(options) {
  return { route: "spectrum", options };
}

/**
 * The options that suit a chart made of segments. Those need an even grid, which a fit does without.
 * @param {Options} options
 */
function forSegments(options) {
  const suitable = partOf(options, (scope) => scope !== "spectrum");
  if (suitable.gaps === "fit") delete suitable.gaps;
  return suitable;
}

/**
 * Balances time against frequency, and grows as the range narrows so that zooming reveals detail.
 * @param {number} sampleCount
 * @param {Spectrum} spectrum
 */
function segmentForRange(sampleCount, { frequency, sample_rate: rate, resolution }) {
  const rangeHz = frequency[frequency.length - 1] - frequency[0] + resolution;
  const wanted = Math.max(2 * Math.sqrt(sampleCount), (WANTED_BINS_IN_RANGE * rate) / rangeHz);
  const segment = 2 ** Math.round(Math.log2(Math.min(wanted, sampleCount / 6)));
  return Math.min(Math.max(segment, MIN_SEGMENT), sampleCount);
}

/**
 * @param {Options} options
 * @param {Options} view
 * @param {number} sampleCount In that view.
 * @param {Spectrum} spectrum
 * @returns {Call}
 */
export function spectrogramCall(options, view, sampleCount, spectrum) {
  const all = { ...partOf(forSegments(options), (scope) => scope !== "stretch"), ...view };
  const isLeftToServer = options.auto && !options.f_min && !options.f_max;
  if (!options.segment && !isLeftToServer) all.segment = String(segmentForRange(sampleCount, spectrum));
  if (sampleCount < SHORT_SIGNAL_SAMPLES) all.overlap = DENSE_OVERLAP;
  return { route: "spectrogram", options: all };
}

/**
 * The largest level that each frequency reaches in any segment.
 * @param {Options} options
 * @param {Spectrum} spectrum
 * @returns {Call}
 */
export function maxHoldCall(options, spectrum) {
  const share = Math.min(Math.max(Math.floor(spectrum.n / MAX_HOLD_PARTS), MIN_SEGMENT), spectrum.n);
  const segment = String(spectrum.segments > 1 ? spectrum.segment : share);
  return { route: "spectrum", options: { ...forSegments(options), segment, average: "max", peaks: "0" } };
}

/**
 * The same call, thinned to what a screen can show.
 * @param {Call} call
 * @param {{isLogFrequency?: boolean, isLive?: boolean, channelCount?: number}} view
 * @returns {Call}
 */
export function forScreen({ route, options }, { isLogFrequency, isLive, channelCount = 1 }) {
  const axis = isLogFrequency ? "log" : "linear";
  if (route !== "spectrogram") {
    const points = route === "signal" ? WAVEFORM_POINTS : SPECTRUM_POINTS[axis];
    return { route, options: { ...options, max_points: String(points) } };
  }
  const valuesEach = SPECTROGRAM_VALUES / channelCount / (isLive ? 8 : 1);
  const most = isLive ? SPECTROGRAM_FRAMES.live : SPECTROGRAM_FRAMES.most;
  const points = Math.min(SPECTROGRAM_POINTS[axis], Math.floor(2 * Math.sqrt(valuesEach)));
  const frames = Math.max(Math.min(most, Math.floor(valuesEach / points)), SPECTROGRAM_FRAMES.least);
  return {
    route,
    options: { ...options, max_points: String(points), max_frames: String(frames), digits: SPECTROGRAM_DIGITS },
  };
}

/**
 * The call that gives levels as they are shown. The page itself asks for linear ones, and converts them.
 * @param {Call} call
 * @param {{level: string}} display
 * @returns {Call}
 */
export function asShown(call, { level }) {
  return level === "db" ? { ...call, options: { ...call.options, db: "true" } } : call;
}

/**
 * The same call, for a CSV with every value.
 * @param {Call} call
 * @returns {Call}
 */
export function asTable({ route, options }) {
  const frames = route === "spectrogram" && { max_frames: NO_LIMIT };
  return { route, options: { ...options, format: "csv", max_points: NO_LIMIT, ...frames } };
}
