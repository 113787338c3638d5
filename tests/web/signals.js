// Files with known tones in them.

/**
 * @param {number} count
 * @param {number} rateHz
 * @param {...[hertz: number, amplitude: number]} parts
 */
export function tones(count, rateHz, ...parts) {
  return Array.from({ length: count }, (_, index) =>
    parts.reduce((sum, [hertz, amplitude]) => sum + amplitude * Math.sin((2 * Math.PI * hertz * index) / rateHz), 0),
  );
}

/**
 * One second of 50 Hz at amplitude 2, sampled at 1 kHz.
 * @param {string} [name]
 */
export function mainsCsv(name = "volts") {
  const rows = tones(1000, 1000, [50, 2]).map((value, index) => `${index / 1000},${value}\n`);
  return `Time (s),"${name.replaceAll('"', '""')}"\n${rows.join("")}`;
}

/**
 * Mono, 16 bits.
 * @param {number[]} samples
 * @param {number} rateHz
 */
export function wav(samples, rateHz) {
  const chunk = (tag, ...parts) => {
    const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from(tag), Buffer.from(Uint32Array.of(content.length).buffer), content]);
  };
  const [pcm, channels, frameBytes, bits] = [1, 1, 2, 16];
  const format = [
    Uint16Array.of(pcm, channels),
    Uint32Array.of(rateHz, rateHz * frameBytes),
    Uint16Array.of(frameBytes, bits),
  ];
  const data = Int16Array.from(samples, (value) => Math.round(value * 2 ** (bits - 1)));
  return chunk("RIFF", "WAVE", chunk("fmt ", ...format.map(({ buffer }) => buffer)), chunk("data", data.buffer));
}

/**
 * A table with a date for each value, from the start of 2024.
 * @param {(number | string)[]} values
 * @param {number} stepS
 */
export function datedCsv(values, stepS, name = "passengers") {
  const rows = values.map(
    (value, at) => `${new Date(Date.UTC(2024, 0, 1) + at * stepS * 1000).toISOString()},${value}`,
  );
  return [`time,${name}`, ...rows].join("\n");
}

/**
 * Seeded, and evenly spread between -0.5 and 0.5.
 * @param {number} count
 */
export function noise(count) {
  const modulus = 2 ** 31 - 1;
  let state = 12345;
  return Array.from({ length: count }, () => (state = (state * 48271) % modulus) / modulus - 0.5);
}
