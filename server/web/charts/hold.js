// Max hold for a live view: the largest level that each frequency has had.

/** @typedef {import("../api/replies.js").Spectrum} Spectrum */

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
      frequency.every((hertz, bin) => Math.abs(hertz - held.frequency[bin]) < resolution / 2);
    if (!hasSameBins) return (this.#held = spectrum);
    const largest = channels.map((channel, at) => ({
      ...channel,
      values: channel.values.map((value, bin) => Math.max(value, held.channels[at].values[bin])),
    }));
    return (this.#held = { ...spectrum, channels: largest });
  }
}
