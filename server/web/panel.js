// What the spectrum and spectrogram panels share: fetching a reply, upload progress, and downloads.
import { Problem, post, urlOf } from "./client.js";
import { find } from "./dom.js";
import { save, savePicture } from "./download.js";
import { complain } from "./notices.js";
import { formatBytes } from "./units.js";

/** @typedef {import("./client.js").Call} Call */

const MIN_PROGRESS_BYTES = 1e6;

const upload = find("#upload", HTMLElement);
let uploadCount = 0;

export function readKey() {
  return find("#key", HTMLInputElement).value.trim();
}

/**
 * Posts a call, showing its progress if it is large and the latest.
 * @param {Call} call
 * @param {AbortSignal} [signal]
 */
async function send(call, signal) {
  const ticket = ++uploadCount;
  /** @param {number} fraction */
  const onProgress = (fraction) => {
    if (ticket !== uploadCount) return;
    find("progress", HTMLProgressElement, upload).value = fraction || 0;
    find("#upload-text", HTMLElement).textContent =
      fraction < 1
        ? `Sending ${formatBytes(call.body.size)}: ${Math.floor(fraction * 100)} %`
        : `Computing the ${call.route}`;
  };
  upload.hidden = call.body.size < MIN_PROGRESS_BYTES;
  onProgress(0);
  try {
    return await post(call, { key: readKey(), signal, onProgress });
  } finally {
    if (ticket === uploadCount) upload.hidden = true;
  }
}

/** @template Reply */
export class Panel {
  /** @type {{url: string, body: Blob, reply: Reply} | undefined} */
  #latest;
  /** @type {{call: Call, stem: string} | undefined} */
  #shown;

  /** @param {string} route Also the id of the panel's element. */
  constructor(route) {
    this.root = find(`#${route}`, HTMLElement);
    find(".save-csv", HTMLElement, this.root).addEventListener("click", () => this.#saveCsv());
    find(".save-png", HTMLElement, this.root).addEventListener("click", () =>
      savePicture(this.root, `${this.#shown?.stem}.png`),
    );
  }

  /**
   * Never resolves once `signal` is aborted, so a stale reply cannot reach the screen. The same call as last time
   * is not sent again.
   * @param {Call} call
   * @param {AbortSignal} signal
   * @returns {Promise<Reply>}
   */
  async fetch(call, signal) {
    const url = urlOf(call);
    if (this.#latest?.url !== url || this.#latest.body !== call.body) {
      const reply = JSON.parse(await (await send(call, signal)).text());
      signal.throwIfAborted();
      this.#latest = { url, body: call.body, reply };
    }
    return this.#latest.reply;
  }

  /**
   * Uncovers the chart, and offers it for download.
   * @param {Call} call Without thinning, so that the CSV holds every bin.
   * @param {string} fileName
   */
  markShown(call, fileName) {
    this.#shown = { call, stem: `${fileName.replace(/\.\w+$/, "")}-${call.route}` };
    this.#settle("");
  }

  /** @param {string} message Takes the chart's place. */
  markEmpty(message) {
    this.#shown = undefined;
    this.#settle(message);
  }

  /** @param {string} message */
  #settle(message) {
    this.root.ariaBusy = "false";
    find(".message", HTMLElement, this.root).textContent = message;
    for (const button of this.root.querySelectorAll(".save-csv, .save-png"))
      button.toggleAttribute("disabled", !this.#shown);
  }

  async #saveCsv() {
    if (!this.#shown) return;
    const { call, stem } = this.#shown;
    try {
      save(await send({ ...call, options: { ...call.options, format: "csv" } }), `${stem}.csv`);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      complain(`The CSV could not be made. ${error.detail}`);
    }
  }
}
