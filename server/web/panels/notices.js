// Warnings, errors and the choices of `auto`, each with a way to act on it.
import { hasKey } from "../api/client.js";
import { FIELDS, isField, labelOfValue } from "../api/fields.js";
import { button, element, find, updateChildren } from "../dom.js";
import { goToControl } from "./controls.js";
import { controlName, reword } from "./wording.js";

/**
 * @typedef {import("../api/replies.js").Remark} Remark
 * @typedef {import("../api/replies.js").Value} Value
 * @typedef {(hertz: number) => string} FrequencyWriter
 */

/** These leave the answer as it is, so they stand with the columns. Any other code goes above the chart. */
const MINOR_CODES = [
  ...["ignored_column", "ignored_key", "skipped_rows", "assumed_missing", "assumed_sheet", "assumed_time"],
  ...["reversed", "sorted", "samples_unused", "option_unused"],
];
/** @type {Record<string, string>} For remarks that name no option. */
const OPTION_BY_CODE = {
  unsupported_format: "dtype",
  missing_sample: "gaps",
  gaps_filled: "gaps",
  bad_time: "time_column",
};
/** A choice that every reply has, and that the table of peaks explains. */
const ROUTINE_CHOICE = "significant";

/** The server speaks of headers and tokens. */
function keyRequest() {
  return hasKey()
    ? "That key is wrong. Enter another under “API key”."
    : "This server needs a key. Enter it under “API key”.";
}

export class Notices {
  #major = find("#notices", HTMLElement);
  #minor = find("#minor-notices", HTMLElement);
  #choices = find("#choices", HTMLElement);

  /** @param {(settings: Record<string, Value>) => void} onTry */
  constructor(onTry) {
    this.onTry = onTry;
  }

  clear() {
    this.show([], []);
  }

  /**
   * Replaces all notices.
   * @param {Remark[]} warnings
   * @param {import("../api/replies.js").Choice[]} chosen
   * @param {FrequencyWriter} [writeFrequency]
   */
  show(warnings, chosen, writeFrequency) {
    for (const notice of document.querySelectorAll("[data-option] .notice")) notice.remove();
    for (const control of document.querySelectorAll("[aria-invalid]")) {
      control.removeAttribute("aria-invalid");
      control.removeAttribute("aria-describedby");
    }
    /** @param {boolean} isMinor */
    const notices = (isMinor) =>
      warnings
        .filter((warning) => (MINOR_CODES.includes(warning.code) && !warning.try) === isMinor)
        .map((warning) => element("p", { class: "notice warning" }, ...this.#explain(warning, writeFrequency).parts));
    updateChildren(this.#major, notices(false));
    updateChildren(this.#minor, notices(true));
    updateChildren(
      this.#choices,
      chosen
        .filter(({ option }) => isField(option) && option !== ROUTINE_CHOICE)
        .map(({ option, value, reason }) => {
          const text = `${FIELDS[option].label}: ${labelOfValue(option, value)}`;
          const change = button(text, { class: "link", title: "Change this" }, () => goToControl(option));
          return element("li", {}, element("b", {}, "Auto"), change, " ", reword(reason, writeFrequency).text);
        }),
    );
  }

  /**
   * Adds an error that leaves the charts as they are.
   * @param {string} detail
   */
  complain(detail) {
    this.#major.append(element("p", { role: "alert", class: "notice error" }, detail));
  }

  /**
   * Puts an error in place of a panel's chart.
   * @param {HTMLElement} panel
   * @param {import("../api/client.js").Problem} problem
   */
  showFailure(panel, problem) {
    const { parts } = this.#explain(problem);
    const message = [element("strong", {}, problem.title), element("span", {}, ...parts)];
    find(".message", HTMLElement, panel).replaceChildren(...message);
  }

  /**
   * The same for the error that stops the whole analysis, which also stands beside its control if it has one.
   * @param {HTMLElement} panel
   * @param {import("../api/client.js").Problem} problem
   */
  showError(panel, problem) {
    this.clear();
    this.showFailure(panel, problem);
    const { text, option } = this.#explain(problem);
    const place = document.querySelector(`[data-option="${problem.code === "unauthorized" ? "key" : option}"]`);
    if (!(place instanceof HTMLElement)) return find(".message span", HTMLElement, panel).setAttribute("role", "alert");
    const control = find("input, select", HTMLElement, place);
    place.append(element("p", { id: "error", role: "alert", class: "notice error" }, text));
    place.hidden = false;
    place.closest("details")?.setAttribute("open", "");
    control.setAttribute("aria-describedby", "error");
    control.setAttribute("aria-invalid", "true");
  }

  /**
   * Its words, then a button that takes its advice, or else one that leads to the control that it speaks of.
   * @param {Remark} remark
   * @param {FrequencyWriter} [writeFrequency]
   */
  #explain({ code, detail, option: blamed, try: advice = {} }, writeFrequency) {
    if (code === "unauthorized") return { text: keyRequest(), parts: [keyRequest()] };
    const settings = Object.entries(advice);
    const canTry = settings.length > 0 && settings.every(([name]) => isField(name));
    // The button says what such a last sentence does.
    const { text, options } = reword(canTry ? detail.replace(/ Use [a-z_]+=[^"]*\.$/, "") : detail, writeFrequency);
    const option = [blamed, OPTION_BY_CODE[code], ...options].find((name) => name && isField(name));
    /** @type {(Node | string)[]} */
    const parts = [text, " "];
    if (canTry) {
      const summary = settings.map(([name, value]) => `${FIELDS[name].label}: ${labelOfValue(name, value)}`).join(", ");
      parts.push(button(`Try ${summary}`, { class: "try" }, () => this.onTry(advice)));
    } else if (option) {
      parts.push(button(`Go to ${controlName(option)}`, { class: "link" }, () => goToControl(option)));
    }
    return { text, option, parts };
  }
}
