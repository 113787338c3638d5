// Keeps the page up with a stream, through waits, restarts and lost connections.
import { Problem, keepProblem, urlOf } from "./api/client.js";
import { copyTextOf, find } from "./dom.js";
import { readSettings } from "./panels/controls.js";
import { writeLink } from "./sources/link.js";

/**
 * @typedef {import("./bench.js").Bench} Bench
 * @typedef {import("./session.js").Session} Session
 * @typedef {import("./api/live.js").LiveStream} LiveStream
 */

const RETRY_MS = 1000;
/** Only the user can mend these, so trying again is of no use. */
const LASTING_STATUSES = [400, 401, 403];

const bar = find("#live", HTMLElement);
const address = find("#share-link", HTMLElement);
find("#share", HTMLElement).addEventListener("click", () => copyTextOf(address, find("output", HTMLElement, bar)));

/** @param {LiveStream} [stream] Shows the link to this view of it, or takes the link away. */
export function showLink(stream) {
  const link = writeLink(stream && { name: stream.name, token: stream.token, settings: readSettings() });
  bar.hidden = !stream;
  if (address.textContent !== link) address.textContent = link;
}

/**
 * Fills the page for each new spectrum, until the connection ends or the request has to change.
 * @param {Bench} bench
 * @param {Session} session
 * @param {LiveStream} stream
 * @param {AbortSignal} abort
 */
async function follow(bench, session, stream, abort) {
  const call = bench.spectrumCallOf(session);
  for await (const spectrum of stream.watch(call, abort)) {
    session.forget();
    session.remember("spectrum", call, spectrum);
    await bench.fill(session, abort);
    if (urlOf(bench.spectrumCallOf(session)) !== urlOf(call)) return;
  }
}

/**
 * Ends only when aborted, paused, or refused for good.
 * @param {Bench} bench
 * @param {Session} session
 * @param {LiveStream} stream
 * @param {AbortSignal} abort
 */
export async function watch(bench, session, stream, abort) {
  showLink(stream);
  for (;;) {
    const description = await stream.describe(abort).catch(keepProblem);
    abort.throwIfAborted();
    if (!(description instanceof Problem)) {
      session.liveRateHz ||= description.sample_rate;
      if (!session.isPaused) session.forget();
      await bench.fill(session, abort);
      showLink(stream);
      if (session.isPaused) return;
      await follow(bench, session, stream, abort);
    } else if (description.code === "not_found") {
      bench.clear(`Waiting for the first samples of “${stream.name}”…`);
    } else {
      bench.fail(description);
      if (LASTING_STATUSES.includes(description.status)) return;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
