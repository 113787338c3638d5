// The panel that shows and copies the code for the current view.
import { contentTypeOf, urlOf } from "./client.js";
import { find } from "./dom.js";
import { save } from "./download.js";
import { WRITERS } from "./snippets.js";

const COPIED_NOTE_MS = 3000;

/** @param {HTMLElement} block */
async function copyTextOf(block) {
  try {
    await navigator.clipboard.writeText(block.textContent ?? "");
    return true;
  } catch {
    // The clipboard API is absent on plain http, except on localhost.
    getSelection()?.selectAllChildren(block);
    return document.execCommand("copy");
  }
}

export class CodePanel {
  #panel = find("#code", HTMLElement);
  #block = find("#snippet", HTMLElement);
  #saveButton = find("#code-data button", HTMLElement);
  #buttons = /** @type {HTMLElement[]} */ ([...this.#panel.querySelectorAll("[data-language]")]);
  #language = "curl";
  /** @type {{source: import("./sources.js").Source, calls: import("./client.js").Call[], needsKey: boolean} | undefined} */
  #input;

  constructor() {
    this.#panel.addEventListener("change", () => this.#draw());
    this.#saveButton.addEventListener(
      "click",
      () => this.#input && save(this.#call(this.#input.calls).body, this.#input.source.fileName),
    );
    for (const button of this.#buttons)
      button.addEventListener("click", () => this.#copy(button.dataset.language ?? ""));
  }

  /**
   * @param {import("./sources.js").Source} source
   * @param {import("./client.js").Call[]} calls The spectrum's, then the spectrogram's if it is known.
   * @param {boolean} needsKey
   */
  show(source, calls, needsKey) {
    this.#input = { source, calls, needsKey };
    this.#draw();
  }

  /** @param {import("./client.js").Call[]} calls */
  #call(calls) {
    const wanted = find(":checked", HTMLInputElement, this.#panel).value;
    return calls.find(({ route }) => route === wanted) ?? calls[0];
  }

  #draw() {
    if (!this.#input) return;
    const { source, calls, needsKey } = this.#input;
    const { fileName, text } = source;
    const call = this.#call(calls);
    const hasPeaks = call.route === "spectrum";
    const code = WRITERS[this.#language]({
      url: urlOf(call),
      contentType: contentTypeOf(call.body),
      fileName,
      text,
      needsKey,
      hasPeaks,
    });
    // Rewriting the same text would undo the user's selection.
    if (code !== this.#block.textContent) this.#block.textContent = code;
    this.#saveButton.textContent = `save ${fileName}`;
    find("#code-data", HTMLElement).hidden = source.body instanceof File || text !== undefined;
    for (const button of this.#buttons)
      button.setAttribute("aria-pressed", String(button.dataset.language === this.#language));
  }

  /** @param {string} language */
  async #copy(language) {
    this.#language = language;
    this.#draw();
    const note = find("#copied", HTMLElement);
    note.textContent = (await copyTextOf(this.#block)) ? "Copied" : "Selected: press Ctrl+C to copy";
    setTimeout(() => note.replaceChildren(), COPIED_NOTE_MS);
  }
}
