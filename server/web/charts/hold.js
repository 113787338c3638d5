// Max hold for a live view: the largest level that each frequency has had.

/** @typedef {import("../api/replies.js").Spectrum} Spectrum */

/** The rate of stamped samples wavers by less than this share. */
const RATE_TOLERANCE = 0.001;

export class MaxHold {
  /** @type {Spectrum | undefined} */
  #held;

  clear() {
    this.#held = undefined;
  }

  /**
   * Starts again if the bins have moved, as they do while a new stream fills.
   * @param {Spectrum} spectrum
   */
  add(spectrum) {
    const held = this.#held;
    const { frequency, channels, resolution } = spectrum;
    const hasSameBins =
      held?.channels.length === channels.length &&
      held.frequency.length === frequency.length &&
      Math.abs(held.resolution / resolution - 1) < RATE_TOLERANCE;
    if (!hasSameBins) return (this.#held = spectrum);
    // A thinned reply may place each group at its largest bin, so a level that stays keeps its place too.
    const places = frequency.map((hertz, bin) =>
      held.channels[0].values[bin] > channels[0].values[bin] ? held.frequency[bin] : hertz,
    );
    const largest = channels.map((channel, at) => ({
      ...channel,
      values: channel.values.map((value, bin) => Math.max(value, held.channels[at].values[bin])),
    }));
    return (this.#held = { ...spectrum, frequency: places, channels: largest });
  }
}
