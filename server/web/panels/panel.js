// What the panels of the three charts share: the message that takes a chart's place, and downloads.
import { Problem, keepProblem } from "../api/client.js";
import { find } from "../dom.js";
import { save, savePicture } from "../download.js";

export class Panel {
  /** @type {{stem: string, fetchCsv: () => Promise<Blob>} | undefined} */
  #shown;

  /**
   * @param {string} id
   * @param {(detail: string) => void} complain
   */
  constructor(id, complain) {
    this.root = find(`#${id}`, HTMLElement);
    this.complain = complain;
    find(".save-csv", HTMLElement, this.root).addEventListener("click", () => this.#saveCsv());
    find(".save-png", HTMLElement, this.root).addEventListener("click", () =>
      savePicture(this.root, `${this.#shown?.stem}.png`),
    );
  }

  /**
   * Uncovers the chart, and offers it for download.
   * @param {string} fileName Of the data.
   * @param {() => Promise<Blob>} fetchCsv
   */
  markShown(fileName, fetchCsv) {
    this.#shown = { stem: `${fileName.replace(/\.\w+$/, "")}-${this.root.id}`, fetchCsv };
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
    const { stem, fetchCsv } = this.#shown;
    const table = await fetchCsv().catch(keepProblem);
    if (table instanceof Problem) this.complain(`The CSV could not be made. ${table.detail}`);
    else save(table, `${stem}.csv`);
  }
}
