// The API's options that the page offers: what it calls each, and which requests take it.

/**
 * @typedef {import("./replies.js").Options} Options
 * @typedef {"decoding" | "samples" | "stretch" | "charts" | "spectrum"} Scope
 *   Decoding acts on the body, so a change sends it again. The others are for ever fewer of the routes.
 *
 * @typedef {object} Field
 * @property {string} label
 * @property {Scope} scope
 * @property {string} group The id of the part of the form that holds it.
 * @property {Record<string, string>} [words] Its choices, with their labels. Without them it is typed.
 * @property {string} [unset] What leaving it empty means.
 * @property {string} [hint]
 * @property {"frequency" | "moment"} [kind] Of quantity, if it may be typed with a unit.
 * @property {boolean} [isKept] It suits any data, so it stays when another file is opened.
 */

const YES_NO = { true: "Yes", false: "No" };
const MOMENT = "A time from the start such as 1.5 s or 30 d, one from the end such as -10 s, or a date";

/**
 * @param {string} group
 * @param {Scope} scope For those that name no other.
 * @param {Record<string, Omit<Field, "group" | "scope"> & {scope?: Scope}>} fields
 * @returns {Record<string, Field>}
 */
function inGroup(group, scope, fields) {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, { group, scope, ...field }]));
}

/** @type {Record<string, Field>} By the option's name. */
export const FIELDS = {
  ...inGroup("analysis", "charts", {
    sample_rate: {
      label: "Sample rate",
      scope: "samples",
      kind: "frequency",
      hint: "A rate such as 48000 or 44.1 kHz, or the time between samples, such as 5 min",
    },
    window: {
      label: "Window",
      isKept: true,
      words: {
        hann: "Hann",
        flattop: "Flat top (best level)",
        rectangular: "Rectangular",
        hamming: "Hamming",
        blackman: "Blackman",
        blackmanharris: "Blackman–Harris",
        nuttall: "Nuttall",
        bartlett: "Bartlett",
        "kaiser:8.6": "Kaiser 8.6",
        "tukey:0.25": "Tukey 0.25",
      },
    },
    detrend: { label: "Remove", words: { mean: "Mean", linear: "Linear trend", none: "Nothing" } },
    segment: {
      label: "Segment",
      unset: "all samples",
      hint: "Samples per segment. Shorter segments smooth the noise; longer ones separate close peaks.",
    },
    scale: {
      label: "Scale",
      isKept: true,
      unset: "Amplitude",
      words: { rms: "RMS", power: "Power", psd: "Power density", asd: "Amplitude density" },
    },
  }),
  ...inGroup("range", "charts", {
    f_min: {
      label: "From",
      kind: "frequency",
      unset: "lowest",
      hint: "A frequency such as 20 Hz, or a period such as 7 d",
    },
    f_max: {
      label: "To",
      kind: "frequency",
      unset: "highest",
      hint: "A frequency such as 2 kHz, or a period such as 6 h",
    },
    t_min: { label: "Start", scope: "stretch", kind: "moment", unset: "first sample", hint: MOMENT },
    t_max: { label: "End", scope: "stretch", kind: "moment", unset: "last sample", hint: MOMENT },
  }),
  ...inGroup("measuring", "spectrum", {
    peaks: { label: "Peaks", isKept: true, unset: "5", hint: "The most to list for each channel" },
    significant: { label: "List", words: { true: "Significant peaks", false: "All peaks" } },
    average: { label: "Average", words: { mean: "Mean", median: "Median", max: "Largest" } },
    harmonics: { label: "Harmonics", unset: "none", hint: "The highest order that counts as distortion" },
    fundamental: { label: "Fundamental", kind: "frequency", hint: "Its nominal frequency, such as 50 Hz" },
    weighting: { label: "Weighting", scope: "charts", unset: "None", words: { a: "A", c: "C" } },
    integrate: {
      label: "Integrate",
      scope: "charts",
      unset: "No",
      words: { 1: "Once: velocity", 2: "Twice: distance" },
    },
    gain: { label: "Gain", scope: "charts", unset: "1", hint: "Multiplies the samples, as from counts to volts" },
    envelope: { label: "Envelope", scope: "charts", unset: "none", hint: "A band in hertz, such as 2000,4000" },
  }),
  ...inGroup("mending", "samples", {
    gaps: {
      label: "Gaps",
      words: {
        linear: "Straight line",
        cubic: "Smooth curve",
        hold: "Last value",
        zero: "Zero",
        fit: "Fit what is there",
        error: "Refuse",
      },
    },
    timing: { label: "Timing", words: { even: "Even", exact: "As stamped" } },
    missing: { label: "No reading", scope: "decoding", hint: "Values or words that stand for none, such as -999,MM" },
    counter: { label: "Counters", hint: "The channels that are running totals, or true for all" },
    unwrap: { label: "Full turn", hint: "Of an angle that wraps round, such as 360" },
    resample: { label: "Resample", kind: "frequency", unset: "no", hint: "A rate, or the time between samples" },
  }),
  ...inGroup("reading", "decoding", {
    channel: { label: "Channels", unset: "all", hint: "Names, or positions from 1, with commas" },
    time_column: { label: "Time column", hint: "A name, a position from 1, or none" },
    time_unit: {
      label: "Time unit",
      words: {
        fs: "Femtoseconds",
        ps: "Picoseconds",
        ns: "Nanoseconds",
        us: "Microseconds",
        ms: "Milliseconds",
        s: "Seconds",
        min: "Minutes",
        h: "Hours",
        d: "Days",
        year: "Years",
      },
    },
    date_order: {
      label: "Dates",
      words: { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" },
    },
    separator: {
      label: "Separator",
      words: { comma: "Comma", semicolon: "Semicolon", tab: "Tab", space: "Space", pipe: "Vertical bar" },
    },
    decimal: { label: "Decimals", words: { point: "Point (1.5)", comma: "Comma (1,5)" } },
    header_row: { label: "Header line", hint: "A line number from 1, or none" },
    first_row: { label: "First line" },
    last_row: { label: "Last line" },
    group_by: { label: "Series names", hint: "The columns whose values name the series of a long table, or none" },
    wrapped: { label: "One series", words: YES_NO, hint: "Whether all the numbers, row by row, are one series" },
    sheet: { label: "Sheet", hint: "Of a workbook, by name or position" },
    json_path: { label: "JSON path", hint: "Such as /results/0/values" },
    pairs: {
      label: "Pairs",
      words: { time_value: "Time, value", value_time: "Value, time", complex: "Real, imaginary" },
    },
    complex: { label: "Complex", words: YES_NO, hint: "Whether the values are I and Q in turn" },
    dtype: {
      label: "Raw bytes",
      unset: "Not raw",
      words: {
        f64: "64-bit float",
        f32: "32-bit float",
        i32: "32-bit integer",
        i16: "16-bit integer",
        i8: "8-bit integer",
        u8: "8-bit unsigned",
      },
    },
    channel_count: { label: "Raw channels", unset: "1" },
  }),
};

/** @param {string} name Which may come from a reply or a link. */
export function isField(name) {
  return Object.hasOwn(FIELDS, name);
}

/**
 * @param {Options} options
 * @param {(scope: Scope) => boolean} isWanted An option with no field, such as `auto`, counts as one for the samples.
 * @returns {Options}
 */
export function partOf(options, isWanted) {
  return Object.fromEntries(Object.entries(options).filter(([name]) => isWanted(FIELDS[name]?.scope ?? "samples")));
}

/**
 * A value as the option's control shows it.
 * @param {string} name
 * @param {import("./replies.js").Value} value
 */
export function labelOfValue(name, value) {
  const { words = {} } = FIELDS[name];
  return Object.hasOwn(words, String(value)) ? words[String(value)] : String(value);
}
