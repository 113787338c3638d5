// The axes that suit each kind of data. The user's own choice stands until the kind changes.

/** @typedef {"sound" | "slow" | "fast" | "unknown"} Kind */

/** The lower limit of hearing. */
export const LOWEST_SOUND_HZ = 20;

/** @type {Record<Kind, Record<string, string>>} Settings of the controls. */
export const LOOKS = {
  sound: { level_axis: "db", frequency_axis: "log", labels: "frequency" },
  // Few people think in microhertz, or in decibels of passengers; and a day, a week and a year are far apart.
  slow: { level_axis: "linear", frequency_axis: "log", labels: "period" },
  fast: { level_axis: "db", frequency_axis: "linear", labels: "frequency" },
  unknown: { level_axis: "linear", frequency_axis: "linear", labels: "frequency" },
};

/**
 * @param {import("./api/replies.js").Signal} signal
 * @param {import("./sources/sources.js").Source} source
 * @returns {Kind}
 */
export function kindOf(signal, source) {
  if (source.isSound || signal.read.format === "audio") return "sound";
  if (signal.sample_rate_source === "default") return "unknown";
  return signal.sample_rate <= 1 ? "slow" : "fast";
}

/**
 * The part of an example's or a link's settings that overrides the look.
 * @param {Record<string, string>} settings
 */
export function lookIn(settings) {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => Object.hasOwn(LOOKS.fast, name)));
}
