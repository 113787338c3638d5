// Warnings and errors, each beside the control that mends it.
import { element, find } from "./dom.js";

/** @typedef {import("./client.js").Remark} Remark */

/** @type {Record<string, string>} For remarks that name no option. */
const OPTION_BY_CODE = {
  unauthorized: "key",
  unsupported_format: "dtype",
  missing_sample: "gaps",
  gaps_filled: "gaps",
  samples_unused: "segment",
  bad_time: "time_column",
};

/**
 * The remark's own option; else the first that its text suggests, as in "time_unit=ms"; else the general place.
 * @param {Remark} remark
 */
function placeOf({ option, code, detail }) {
  const places = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("[data-option]")]);
  const suggested = detail.match(/\b[a-z]+_[a-z]+\b|\b[a-z]+(?==)/g) ?? [];
  const named = [option, OPTION_BY_CODE[code], ...suggested].map((name) =>
    places.find((place) => place.dataset.option === name),
  );
  return named.find(Boolean) ?? find("#general-notices", HTMLElement);
}

/**
 * @param {Remark} remark
 * @param {"warning" | "error"} kind
 * @returns {HTMLElement | null} The control that it was put beside.
 */
function addNotice(remark, kind) {
  const place = placeOf(remark);
  const control = /** @type {HTMLElement | null} */ (place.querySelector("input, select"));
  const [lead, role] = kind === "error" ? ["Error: ", "alert"] : ["Note: ", "status"];
  const id = `notice-${document.querySelectorAll(".notice").length}`;
  place.append(element("p", { id, role, class: `notice ${kind}` }, element("b", {}, lead), remark.detail));
  place.hidden = false;
  place.closest("details")?.setAttribute("open", "");
  control?.setAttribute("aria-describedby", id);
  control?.setAttribute("aria-invalid", String(kind === "error"));
  return control;
}

/**
 * Replaces all notices.
 * @param {Remark[]} warnings
 */
export function showWarnings(warnings) {
  for (const notice of document.querySelectorAll("[data-option] .notice")) notice.remove();
  for (const control of document.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
  for (const warning of warnings) addNotice(warning, "warning");
}

/**
 * Adds an error that leaves the charts as they are.
 * @param {string} detail
 */
export function complain(detail) {
  addNotice({ code: "", detail, option: "general" }, "error");
}

/**
 * Puts an error in place of a panel's chart.
 * @param {HTMLElement} panel
 * @param {import("./client.js").Problem} problem
 */
export function showFailure(panel, { title, detail }) {
  find(".message", HTMLElement, panel).replaceChildren(element("strong", {}, title), element("span", {}, detail));
}

/**
 * Also puts it beside its control, if it has one, with a way to get there: on a phone that is off the screen.
 * @param {HTMLElement} panel
 * @param {import("./client.js").Problem} problem
 */
export function showError(panel, problem) {
  showWarnings([]);
  showFailure(panel, problem);
  const message = find(".message", HTMLElement, panel);
  const label = placeOf(problem).querySelector("label");
  if (!label) {
    message.lastElementChild?.setAttribute("role", "alert");
    return;
  }
  const control = addNotice(problem, "error");
  const button = element("button", { class: "link" }, `Go to “${label.textContent}”`);
  button.addEventListener("click", () => control?.focus());
  message.append(button);
}
