// A feed that sends its data once, as a stream with a random name, and posts it each time only if it must.
import { Problem, keepProblem, keyHeaders, send, urlOf } from "./client.js";
import { partOf } from "./fields.js";

/**
 * @typedef {import("./client.js").Call} Call
 * @typedef {import("./replies.js").Options} Options
 * @typedef {(body: Blob, sending: (onProgress: (fraction: number) => void) => Promise<Blob>) => Promise<Blob>} Meter
 *   Shows the progress of a request with a body.
 */

/** There is no list of streams, so 128 random bits keep one private. */
const NAME_BYTES = 16;
/** The data itself was refused, so posting it would fare no better. */
const BAD_INPUT_STATUSES = [400, 415, 422];
/** These refusals pass by themselves, so they say nothing about the next attempt. */
const PASSING_CODES = ["unauthorized", "unreachable"];

/** One attempt to have the server hold a body. Each has its own name, so a late one cannot overwrite a newer. */
class HeldCopy {
  #upload = new AbortController();
  #isHeld = true;

  /**
   * @param {Blob} body
   * @param {Options} decoding
   * @param {Meter} meter
   */
  constructor(body, decoding, meter) {
    const bytes = [...crypto.getRandomValues(new Uint8Array(NAME_BYTES))];
    this.route = `streams/page-${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
    this.decoding = JSON.stringify(decoding);
    const call = { route: this.route, options: decoding };
    /** @type {Promise<Problem | undefined>} */
    this.refusal = meter(body, (onProgress) =>
      send("PUT", call, { body, signal: this.#upload.signal, onProgress }),
    ).then(
      () => undefined,
      (error) => {
        this.#isHeld = false;
        return keepProblem(error);
      },
    );
  }

  /** `keepalive` lets it outlast the page. Should it fail, the server drops the stream once it is idle. */
  remove() {
    this.#upload.abort();
    if (!this.#isHeld) return;
    const url = urlOf({ route: this.route, options: {} });
    fetch(url, { method: "DELETE", headers: keyHeaders(), keepalive: true }).catch(() => {});
  }
}

export class Upload {
  /** @type {HeldCopy | undefined} */
  #copy;
  #mustPost = false;

  /**
   * @param {Blob} body
   * @param {Meter} meter
   */
  constructor(body, meter) {
    this.body = body;
    this.meter = meter;
  }

  /**
   * @param {Call} call
   * @param {AbortSignal} [signal]
   */
  async get(call, signal) {
    // A stream goes when it is idle or the server restarts. If a new one is missing too, replicas do not share it.
    for (let attempt = 0; attempt < 2 && !this.#mustPost; attempt++) {
      const copy = await this.#hold(call.options, signal);
      if (!copy) return this.#post(call, signal);
      const options = partOf(call.options, (scope) => scope !== "decoding");
      const reply = await send("GET", { route: `${copy.route}/${call.route}`, options }, { signal }).catch(keepProblem);
      if (!(reply instanceof Problem)) return reply;
      if (reply.code !== "not_found") throw reply;
      if (copy === this.#copy) this.#copy = undefined;
    }
    this.#mustPost = true;
    return this.#post(call, signal);
  }

  close() {
    this.#copy?.remove();
    this.#copy = undefined;
  }

  /**
   * @param {Options} options
   * @param {AbortSignal} [signal] Ends the wait but not the upload, which the next call will want.
   * @returns {Promise<HeldCopy | undefined>} Nothing if the data has to be posted.
   */
  async #hold(options, signal) {
    signal?.throwIfAborted();
    const decoding = partOf(options, (scope) => scope === "decoding");
    if (this.#copy?.decoding !== JSON.stringify(decoding)) this.close();
    const copy = (this.#copy ??= new HeldCopy(this.body, decoding, this.meter));
    const refusal = await copy.refusal;
    signal?.throwIfAborted();
    if (!refusal) return copy;
    if (PASSING_CODES.includes(refusal.code)) {
      this.#copy = undefined;
      throw refusal;
    }
    // A rate, or the advice that `auto` takes, may yet make it readable.
    const mayBeMended = options.sample_rate || (options.auto && refusal.try);
    if (BAD_INPUT_STATUSES.includes(refusal.status) && !mayBeMended) throw refusal;
    return undefined;
  }

  /**
   * @param {Call} call
   * @param {AbortSignal} [signal]
   */
  #post(call, signal) {
    return this.meter(this.body, (onProgress) => send("POST", call, { body: this.body, signal, onProgress }));
  }
}
