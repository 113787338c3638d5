// The ways that data comes in: a file, pasted text, an example, the microphone or a stream.
import { LiveStream } from "../api/live.js";
import { find } from "../dom.js";
import { EXAMPLES } from "./examples.js";
import { readLink } from "./link.js";
import { Microphone } from "./microphone.js";
import { decodeToWav, needsBrowser } from "./sound.js";

/**
 * @typedef {object} Source
 * @property {string} title
 * @property {string} fileName What copied code calls it.
 * @property {Blob} [body] Every source has this or a stream.
 * @property {LiveStream} [stream]
 * @property {string} [text] The body again, if it is short enough to stand in copied code.
 * @property {boolean} [isLive]
 * @property {boolean} [isSound] Though its format does not say so.
 * @property {Record<string, string>} [options] Those that the body cannot be read without.
 *
 * @typedef {object} Listener
 * @property {(source: Source, settings?: Record<string, string>) => Promise<void>} open Starts on new data.
 * @property {(source: Source) => Promise<void>} update Carries on with later data of the same kind.
 * @property {() => void} wait New data is on its way.
 * @property {(detail: string) => void} complain
 */

const MAX_INLINE_CHARACTERS = 2000;
const LIVE_PAUSE_MS = 60;

/**
 * @param {string} text
 * @returns {Source}
 */
function pastedSource(text) {
  const body = new Blob([text], { type: "text/plain" });
  return {
    title: "Pasted data",
    fileName: "pasted.txt",
    body,
    text: text.length <= MAX_INLINE_CHARACTERS ? text : undefined,
  };
}

/**
 * What the browser cannot decode goes to the server as it is, whose error says how to convert it.
 * @param {File} file
 * @returns {Promise<Source>}
 */
async function fileSource(file) {
  const plain = { title: file.name, fileName: file.name, body: file };
  try {
    if (!(await needsBrowser(file))) return plain;
    return { title: file.name, fileName: `${file.name.replace(/\.\w+$/, "")}.wav`, body: await decodeToWav(file) };
  } catch (error) {
    if (error instanceof DOMException) return plain;
    throw error;
  }
}

export class Sources {
  #examples = find("#example", HTMLSelectElement);
  #microphoneButton = find("#microphone", HTMLButtonElement);
  /** @type {AbortController | undefined} Exists while the microphone is on or being asked for. */
  #listening;
  /** Tells a file that took long to decode that something else has been opened meanwhile. */
  #openCount = 0;

  /** @param {Listener} listener */
  constructor(listener) {
    this.listener = listener;
    this.#examples.append(...EXAMPLES.map(({ title }, at) => new Option(`Example: ${title}`, String(at))));
    this.#examples.addEventListener("change", () => this.openExample(Number(this.#examples.value)));
    this.#microphoneButton.addEventListener("click", () => this.#toggleMicrophone());
    this.#acceptFiles();
    this.#acceptText();
    this.#acceptStreams();
  }

  /** The stream that the address names, or else the first example. */
  openFirst() {
    const link = readLink();
    if (link) this.#openStream(link);
    else this.openExample(0);
  }

  /** @param {import("./link.js").Link} link */
  #openStream({ name, token, settings }) {
    this.#open(
      { title: `Stream ${name}`, fileName: name, stream: new LiveStream(name, token), isLive: true },
      settings,
    );
  }

  #acceptStreams() {
    const dialog = find("#stream-dialog", HTMLDialogElement);
    find("#watch", HTMLElement).addEventListener("click", () => dialog.showModal());
    find("[type=button]", HTMLElement, dialog).addEventListener("click", () => dialog.close());
    dialog.addEventListener("submit", () =>
      this.#openStream({ name: find("#stream-name", HTMLInputElement).value, token: "", settings: {} }),
    );
    addEventListener("hashchange", () => readLink() && this.openFirst());
  }

  /** @param {number} position */
  openExample(position) {
    const { title, fileName, settings, generate } = EXAMPLES[position];
    this.#open(
      { title: `${title} (generated)`, fileName, body: new Blob([generate()], { type: "text/plain" }) },
      settings,
    );
    this.#examples.value = String(position);
  }

  /**
   * @param {Source} source
   * @param {Record<string, string>} [settings]
   */
  #open(source, settings) {
    this.#openCount++;
    this.#stopListening("replaced");
    this.#examples.value = "";
    this.listener.open(source, settings);
  }

  /** @param {File | undefined} file */
  async #openFile(file) {
    if (!file) return;
    const ticket = ++this.#openCount;
    this.listener.wait();
    const source = await fileSource(file);
    if (ticket === this.#openCount) this.#open(source);
  }

  #acceptFiles() {
    const picker = find("#file", HTMLInputElement);
    const hint = find("#drop-hint", HTMLElement);
    find("#open", HTMLElement).addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      this.#openFile(picker.files?.[0]);
      picker.value = ""; // so that picking the same file again counts as a change
    });
    addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      hint.hidden = false;
    });
    addEventListener("dragleave", () => (hint.hidden = true));
    addEventListener("drop", (event) => {
      hint.hidden = true;
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      this.#openFile(event.dataTransfer.files[0]);
    });
  }

  #acceptText() {
    const dialog = find("#paste-dialog", HTMLDialogElement);
    find("#paste", HTMLElement).addEventListener("click", () => dialog.showModal());
    dialog.addEventListener("submit", ({ submitter }) => {
      if (submitter?.getAttribute("value") === "analyse")
        this.#open(pastedSource(find("#pasted", HTMLTextAreaElement).value));
    });
    document.addEventListener("paste", ({ target, clipboardData }) => {
      if (dialog.open || target instanceof HTMLInputElement) return;
      // Spreadsheets put a picture of the cells beside their text, so text comes first.
      const text = clipboardData?.getData("text/plain");
      if (text) this.#open(pastedSource(text));
      else this.#openFile(clipboardData?.files[0]);
    });
  }

  /** @param {"stopped" | "replaced"} reason */
  #stopListening(reason) {
    this.#listening?.abort(reason);
    this.#listening = undefined;
    this.#microphoneButton.setAttribute("aria-pressed", "false");
  }

  async #toggleMicrophone() {
    if (this.#listening) return this.#stopListening("stopped");
    const { signal } = (this.#listening = new AbortController());
    this.#microphoneButton.setAttribute("aria-pressed", "true");
    const microphone = await Microphone.open().catch((error) => {
      this.listener.complain(`The microphone could not be turned on: ${error.message}.`);
    });
    try {
      if (microphone && !signal.aborted) await this.#stream(microphone, signal);
    } finally {
      microphone?.close();
      if (!signal.aborted) this.#stopListening("stopped");
    }
  }

  /**
   * Each update waits for the last, so a slow link lowers the frame rate and builds no backlog.
   * @param {Microphone} microphone
   * @param {AbortSignal} signal
   */
  async #stream(microphone, signal) {
    this.#openCount++;
    this.#examples.value = "";
    await this.listener.open(microphone.source(true), {});
    while (!signal.aborted && microphone.isActive) {
      await this.listener.update(microphone.source(true));
      await new Promise((resolve) => setTimeout(resolve, LIVE_PAUSE_MS));
    }
    if (signal.reason !== "replaced") this.listener.update(microphone.source(false));
  }
}
