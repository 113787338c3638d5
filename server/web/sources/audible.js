// What can be heard of a recording.
import { parsed } from "../api/client.js";
import { wavOf } from "./sound.js";

/** @typedef {import("../api/replies.js").Signal} Signal */

/** Samples at such a rate can be heard, and browsers play them. */
const AUDIBLE_RATES_HZ = { min: 3000, max: 192000 };
/** Samples that come from no audio file are fetched as text to be played, so there must not be too many. */
const MAX_RENDERED_SAMPLES = 2 ** 21;
const RENDERED_PEAK = 0.5;

/**
 * Centred, and scaled to a comfortable level.
 * @param {(number | null)[]} readings
 */
function normalised(readings) {
  const values = readings.filter((value) => value !== null);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const extent = values.reduce((most, value) => Math.max(most, Math.abs(value - mean)), Number.MIN_VALUE);
  return values.map((value) => (RENDERED_PEAK * (value - mean)) / extent);
}

/**
 * @param {import("../session.js").Session} session
 * @param {Signal} signal
 * @param {import("../api/client.js").Call} call The signal's own.
 * @param {import("../charts/timeline.js").Stretch} stretch
 * @returns {import("../panels/player.js").Sound | undefined} If there is something to hear.
 */
export function soundOf({ source, feed }, signal, call, stretch) {
  const rateHz = signal.sample_rate;
  const file = signal.read.format === "audio" ? source.body : undefined;
  const isShort = (stretch.max - stretch.min) * rateHz * signal.channels.length <= MAX_RENDERED_SAMPLES;
  const isAudible = rateHz >= AUDIBLE_RATES_HZ.min && rateHz <= AUDIBLE_RATES_HZ.max;
  if (source.isLive || !(file || (isAudible && isShort))) return undefined;
  const render = async () => {
    if (!isShort) throw new Error("This browser cannot play the file. Select a shorter stretch.");
    const whole = {
      t_min: `${stretch.min}`,
      t_max: `${stretch.max}`,
      max_points: `${MAX_RENDERED_SAMPLES}`,
      digits: "7",
    };
    /** @type {Signal} */
    const { channels } = await parsed(feed.get({ ...call, options: { ...call.options, ...whole } }));
    return wavOf([normalised(channels[0].values ?? channels[0].re ?? [])], Math.round(rateHz));
  };
  return { stretch, file, render };
}
