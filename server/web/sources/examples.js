// Generated signals to start from. Their noise is seeded, so they look the same on every visit.
import { DAY_S, HOUR_S, MINUTE_S } from "../units.js";

/**
 * @typedef {object} Example
 * @property {string} title
 * @property {string} fileName
 * @property {Record<string, string>} settings The controls that suit it, by name.
 * @property {() => string} generate
 */

const START_MS = Date.UTC(2024, 0, 1);

/**
 * @param {number} hertz
 * @param {number} seconds
 */
function sine(hertz, seconds) {
  return Math.sin(2 * Math.PI * hertz * seconds);
}

/**
 * Noise of about unit size, from the Park–Miller generator.
 * @param {number} [memory] From 0, for white noise, towards 1 for a rumble.
 * @param {number} [seed]
 */
function noise(memory = 0, seed = 1) {
  const modulus = 2 ** 31 - 1;
  let state = seed;
  let level = 0;
  const uniform = () => (state = (state * 48271) % modulus) / modulus - 0.5;
  return () => (level = memory * level + 2 * (uniform() + uniform() + uniform()));
}

/**
 * @template T
 * @param {number} durationS
 * @param {number} stepS
 * @param {(seconds: number) => T} sample
 */
function over(durationS, stepS, sample) {
  return Array.from({ length: Math.round(durationS / stepS) }, (_, index) => sample(index * stepS));
}

/**
 * @param {string} header
 * @param {(string | number)[][]} rows
 */
function csv(header, rows) {
  return `${[header, ...rows].join("\n")}\n`;
}

/** @param {number} seconds */
function timestamp(seconds) {
  return new Date(START_MS + seconds * 1000).toISOString();
}

/** @param {number} value */
function rounded(value) {
  return Number(value.toFixed(5));
}

/** A shaft at 29.5 Hz with a gear, a bearing that starts to ring, and a fan whose speed wanders. */
function vibration() {
  const [motorNoise, gearboxNoise] = [noise(0.8), noise(0.5, 2)];
  const rows = over(16, 1 / 2000, (t) => {
    const shaft = sine(29.5, t) + 0.3 * sine(118, t);
    const bearing = 0.25 * sine(243, t) * Math.max(0, Math.tanh(t - 6));
    const fan = 0.05 * Math.sin(2 * Math.PI * 800 * t + 720 * sine(0.125, t));
    const gear = 0.4 * sine(501.5, t) * (1 + 0.3 * sine(29.5, t));
    const motor = shaft + bearing + fan + 0.05 * sine(413, t) + 0.02 * motorNoise();
    return [t, motor, 0.08 * shaft + gear + 0.008 * gearboxNoise()].map(rounded);
  });
  return csv("Time (s),motor,gearbox", rows);
}

/** The five largest tidal constituents. */
function tides() {
  const metresByPeriodH = [
    [12.4206, 1.2],
    [12, 0.42],
    [12.6583, 0.24],
    [23.9345, 0.33],
    [25.8193, 0.21],
  ];
  const weather = noise(0.9);
  const rows = over(120 * DAY_S, HOUR_S, (t) => {
    const tide = metresByPeriodH.reduce((sum, [hours, metres]) => sum + metres * sine(1 / hours, t / HOUR_S), 0);
    return [timestamp(t), rounded(3 + tide + 0.04 * weather())];
  });
  return csv("time,sea level (m)", rows);
}

/** Daily and weekly rhythms, a job every hour, and an outage that leaves a gap. */
function serverLoad() {
  const chatter = noise(0.7);
  const rows = over(56 * DAY_S, 5 * MINUTE_S, (t) => {
    const rhythms = 90 * sine(1, t / DAY_S) + 28 * sine(2, t / DAY_S) + 40 * sine(1 / 7, t / DAY_S);
    const isDown = Math.abs(t - 20 * DAY_S) < HOUR_S;
    return [timestamp(t), isDown ? "" : rounded(300 + rhythms + 14 * sine(1, t / HOUR_S) + 6 * chatter())];
  });
  return csv("time,requests per second", rows);
}

/** An A major arpeggio on a plucked string. */
function melody() {
  const notesHz = [220, 277.18, 329.63, 440, 554.37, 659.26];
  const hiss = noise();
  /** @type {(hertz: number, ageS: number) => number} */
  const pluck = (hertz, ageS) =>
    ageS < 0 ? 0 : [1, 2, 3, 4, 5].reduce((sum, k) => sum + (sine(k * hertz, ageS) * Math.exp(-k * ageS)) / k ** 2, 0);
  const samples = over(4, 1 / 8000, (t) =>
    rounded(notesHz.reduce((sum, hertz, at) => sum + 0.3 * pluck(hertz, t - 0.3 - at / 2), 0.0005 * hiss())),
  );
  return JSON.stringify({ sample_rate: 8000, samples });
}

/** Complex samples: a carrier below the tuned frequency, and a keyed one above. */
function radio() {
  const rateHz = 48000;
  const hiss = noise();
  /** @param {(angle: number) => number} part */
  const component = (part) =>
    over(0.5, 1 / rateHz, (t) => {
      const keyedHz = sine(7, t) > 0 ? 9000 : 12000;
      return rounded(part(2 * Math.PI * -7500 * t) + 0.3 * part(2 * Math.PI * keyedHz * t) + 0.03 * hiss());
    });
  return JSON.stringify({ sample_rate: rateHz, re: component(Math.cos), im: component(Math.sin) });
}

/** @type {Example[]} */
export const EXAMPLES = [
  { title: "Machine vibration", fileName: "vibration.csv", settings: { segment: "1000" }, generate: vibration },
  {
    title: "Tide gauge",
    fileName: "tides.csv",
    settings: { f_min: "2 d", f_max: "8 h" },
    generate: tides,
  },
  {
    title: "Server load",
    fileName: "load.csv",
    settings: {},
    generate: serverLoad,
  },
  { title: "Plucked notes", fileName: "notes.json", settings: { segment: "1024", peaks: "6" }, generate: melody },
  { title: "Radio I/Q", fileName: "radio.json", settings: { segment: "512" }, generate: radio },
];
