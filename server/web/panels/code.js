// The panel that shows and copies the code for the current view.
import { contentTypeOf, urlOf } from "../api/client.js";
import { copyTextOf, find } from "../dom.js";
import { save } from "../download.js";
import { WRITERS } from "./snippets.js";

/**
 * @typedef {import("../api/client.js").Call} Call
 * @typedef {import("../sources/sources.js").Source} Source
 */

export class CodePanel {
  #panel = find("#code", HTMLElement);
  #block = find("#snippet", HTMLElement);
  #saveButton = find("#code-data button", HTMLElement);
  #buttons = /** @type {HTMLElement[]} */ ([...this.#panel.querySelectorAll("[data-language]")]);
  #language = "curl";
  /** @type {{source: Source, calls: Call[], needsKey: boolean} | undefined} */
  #input;

  constructor() {
    this.#panel.addEventListener("change", () => this.#draw());
    this.#saveButton.addEventListener(
      "click",
      () => this.#input?.source.body && save(this.#input.source.body, this.#input.source.fileName),
    );
    for (const button of this.#buttons)
      button.addEventListener("click", () => this.#copy(button.dataset.language ?? ""));
  }

  /**
   * @param {Source} source
   * @param {Call[]} calls The spectrum's, then the spectrogram's if it is known.
   * @param {boolean} needsKey
   */
  show(source, calls, needsKey) {
    this.#input = { source, calls, needsKey };
    this.#draw();
  }

  /** @param {Call[]} calls */
  #call(calls) {
    const wanted = find(":checked", HTMLInputElement, this.#panel).value;
    return calls.find(({ route }) => route === wanted) ?? calls[0];
  }

  #draw() {
    if (!this.#input) return;
    const { source, calls, needsKey } = this.#input;
    const { fileName, text, body, stream } = source;
    const call = this.#call(calls);
    const hasPeaks = call.route === "spectrum";
    const code = WRITERS[this.#language]({
      url: urlOf(stream?.locate(call) ?? call),
      contentType: body && contentTypeOf(body),
      fileName,
      text,
      needsKey,
      hasPeaks,
    });
    // Rewriting the same text would undo the user's selection.
    if (code !== this.#block.textContent) this.#block.textContent = code;
    this.#saveButton.textContent = `save ${fileName}`;
    find("#code-data", HTMLElement).hidden = !body || body instanceof File || text !== undefined;
    for (const button of this.#buttons)
      button.setAttribute("aria-pressed", String(button.dataset.language === this.#language));
  }

  /** @param {string} language */
  #copy(language) {
    this.#language = language;
    this.#draw();
    copyTextOf(this.#block, find("#copied", HTMLElement));
  }
}
