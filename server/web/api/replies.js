// The shapes of the API's replies, as far as the page reads them. Only types: no browser loads this file.

/**
 * @typedef {Record<string, string>} Options
 * @typedef {string | number | boolean | (string | number)[]} Value Of an option, as a reply gives it.
 * @typedef {{code: string, detail: string, option?: string, try?: Record<string, Value>}} Remark A warning or an error.
 * @typedef {{option: string, value: Value, reason: string}} Choice
 * @typedef {{frequency: number, value: number}} Tone
 * @typedef {Tone & {significant: boolean, snr_db: number | null}} Peak
 * @typedef {Record<"mean" | "rms" | "min" | "max" | "crest_factor" | "kurtosis", number | null>} Stats
 * @typedef {Record<"thd" | "thd_n" | "snr_db" | "sinad_db" | "sfdr_db" | "enob", number | null>} Ratios
 * @typedef {Ratios & {fundamental: Tone, harmonics: (Tone & {order: number})[]}} Distortion
 *
 * @typedef {object} Timing
 * @property {number} n
 * @property {number} sample_rate
 * @property {"option" | "time" | "header" | "default"} sample_rate_source
 * @property {number} [start_time]
 * @property {Remark[]} [warnings]
 * @property {Choice[]} [chosen]
 *
 * @typedef {object} Bins
 * @property {string} scale
 * @property {boolean} db
 * @property {string} window
 * @property {string} detrend
 * @property {number} segment
 * @property {number} segments
 * @property {number} resolution
 * @property {number[]} frequency
 *
 * @typedef {Timing & Bins} Analysis
 * @typedef {{name: string, values: number[], peaks: Peak[], stats: Stats, distortion?: Distortion | null}} SpectrumChannel
 * @typedef {Analysis & {channels: SpectrumChannel[]}} Spectrum
 * @typedef {Analysis & {time: number[], channels: {name: string, values: number[][]}[]}} Spectrogram
 *
 * @typedef {Partial<Record<"values" | "min" | "max" | "re" | "im", (number | null)[]>>} Trace
 * @typedef {{name: string, role: "time" | "channel" | "group" | "skipped"}} Column
 * @typedef {{format?: string, columns: Column[]}} Reading
 * @typedef {Timing & {time: number[], read: Reading, channels: (Trace & {name: string, unit?: string})[]}} Signal
 *
 * @typedef {Timing & {name: string, token?: string}} Description Of a stream.
 */

export {};
