// Replies turned into decibels here, so that the switch between dB and linear needs no request.

/**
 * @typedef {import("./replies.js").Spectrum} Spectrum
 * @typedef {import("./replies.js").Spectrogram} Spectrogram
 */

/** Stands in for minus infinity. */
const SILENCE_DB = -400;

/**
 * @param {string} scale
 * @returns {(value: number) => number}
 */
function converterFor(scale) {
  const perDecade = ["power", "psd"].includes(scale) ? 10 : 20;
  return (value) => (value > 0 ? perDecade * Math.log10(value) : SILENCE_DB);
}

/**
 * @param {Spectrum} spectrum
 * @returns {Spectrum}
 */
export function spectrumInDb(spectrum) {
  const toDb = converterFor(spectrum.scale);
  /** @type {<T extends {value: number}>(tone: T) => T} */
  const toneInDb = (tone) => ({ ...tone, value: toDb(tone.value) });
  const channels = spectrum.channels.map(({ values, peaks, distortion, ...rest }) => ({
    ...rest,
    values: values.map(toDb),
    peaks: peaks.map(toneInDb),
    distortion: distortion && {
      ...distortion,
      fundamental: toneInDb(distortion.fundamental),
      harmonics: distortion.harmonics.map(toneInDb),
    },
  }));
  return { ...spectrum, db: true, channels };
}

/**
 * @param {Spectrogram} spectrogram
 * @returns {Spectrogram}
 */
export function spectrogramInDb(spectrogram) {
  const toDb = converterFor(spectrogram.scale);
  const channels = spectrogram.channels.map(({ name, values }) => ({
    name,
    values: values.map((frame) => frame.map(toDb)),
  }));
  return { ...spectrogram, db: true, channels };
}
