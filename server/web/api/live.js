// A feed from a stream that somebody else writes.
import { Problem, keepProblem, parsed, send, urlOf } from "./client.js";

/**
 * @typedef {import("./client.js").Call} Call
 * @typedef {import("./replies.js").Description} Description
 * @typedef {import("./replies.js").Spectrum} Spectrum
 */

export class LiveStream {
  /**
   * @param {string} name
   * @param {string} token Reads this one stream without the key; or "".
   */
  constructor(name, token) {
    this.name = name;
    this.token = token;
  }

  /**
   * The call as it is made on this stream.
   * @param {Call} call Its route is "" for the description.
   * @returns {Call}
   */
  locate({ route, options }) {
    return { route: `streams/${encodeURIComponent(this.name)}${route && `/${route}`}`, options };
  }

  /** @param {Call} call */
  #withToken(call) {
    return this.locate({ ...call, options: { ...call.options, ...(this.token && { token: this.token }) } });
  }

  /**
   * @param {Call} call
   * @param {AbortSignal} [signal]
   */
  async get(call, signal) {
    const reply = await send("GET", this.#withToken(call), { signal }).catch(keepProblem);
    if (!(reply instanceof Problem)) return reply;
    if (reply.code === "unauthorized") this.token = "";
    throw reply;
  }

  /**
   * Also learns the token, which EventSource needs since it cannot send the key.
   * @param {AbortSignal} signal
   * @returns {Promise<Description>}
   */
  async describe(signal) {
    const description = await parsed(this.get({ route: "", options: {} }, signal));
    this.token = description.token ?? this.token;
    return description;
  }

  /**
   * Gives the newest reply whenever the caller is ready for one, so a slow page builds no backlog. Ends when the
   * connection does, so that the caller finds out why with a plain request.
   * @param {Call} call
   * @param {AbortSignal} signal
   * @returns {AsyncGenerator<Spectrum | Problem>}
   */
  async *watch(call, signal) {
    const events = new EventSource(urlOf(this.#withToken(call)));
    /** @type {MessageEvent[]} At most one. */
    const unread = [];
    let wake = () => {};
    /** @param {MessageEvent} event */
    const receive = (event) => {
      unread[0] = event;
      wake();
    };
    const end = () => {
      events.close();
      wake();
    };
    events.addEventListener("message", receive);
    events.addEventListener("problem", receive);
    events.addEventListener("error", end);
    signal.addEventListener("abort", end);
    try {
      while (!signal.aborted && (unread.length > 0 || events.readyState !== EventSource.CLOSED)) {
        const event = unread.pop();
        if (!event) await new Promise((resolve) => (wake = () => resolve(undefined)));
        else yield event.type === "problem" ? new Problem(JSON.parse(event.data)) : JSON.parse(event.data);
      }
    } finally {
      signal.removeEventListener("abort", end);
      events.close();
    }
  }

  close() {}
}
