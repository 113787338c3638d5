// The settings form. It has a control for each of the API's fields, and an empty one leaves the choice to the server.
import { FIELDS, isField, labelOfValue } from "../api/fields.js";
import { element, find } from "../dom.js";
import { parseFrequency, parseMoment } from "../units.js";

/** @typedef {import("../api/replies.js").Options} Options */

const TYPING_PAUSE_MS = 250;
const PARSERS = { frequency: parseFrequency, moment: parseMoment };
/** The controls that change only how replies are drawn. */
const AXIS_NAMES = ["level_axis", "frequency_axis", "labels"];
const LIMIT_NAMES = ["level_top", "level_bottom"];

const form = find("#controls", HTMLFormElement);
const auto = find("#auto", HTMLInputElement);

for (const [name, { label, group, words, hint }] of Object.entries(FIELDS)) {
  const choices = Object.entries({ "": "", ...words }).map(([word, text]) => new Option(text, word));
  // Words that are numbers sort first.
  choices.sort((a, b) => Number(a.value !== "") - Number(b.value !== ""));
  const attributes = { id: name, name, ...(hint && { title: hint }) };
  const control = words ? element("select", attributes, ...choices) : element("input", attributes);
  const row = element("div", { "data-option": name }, element("label", { for: name }, label), control);
  find(`#${group}`, HTMLElement, form).append(row);
}
showUnset({});

/** @param {string} name */
function controlOf(name) {
  return /** @type {HTMLInputElement | HTMLSelectElement | RadioNodeList} */ (form.elements.namedItem(name));
}

/**
 * @param {() => void} onChange Called at once for a choice, and after a pause for typing.
 * @param {() => void} onEdit Called at once for either.
 */
export function watchControls(onChange, onEdit) {
  let timer = 0;
  form.addEventListener("input", ({ target }) => {
    const isTyped = target instanceof HTMLInputElement && target.type === "text";
    // A limit in decibels means nothing on a linear axis.
    if (target instanceof HTMLInputElement && target.name === "level_axis")
      setControls({ level_top: "", level_bottom: "" });
    onEdit();
    clearTimeout(timer);
    timer = setTimeout(onChange, isTyped ? TYPING_PAUSE_MS : 0);
  });
}

/** @param {Record<string, import("../api/replies.js").Value>} values By name. One that has no control is ignored. */
export function setControls(values) {
  for (const [name, value] of Object.entries(values)) {
    const text = String(value);
    if (name === "auto") auto.checked = text !== "false";
    if (!isField(name) && ![...AXIS_NAMES, ...LIMIT_NAMES].includes(name)) continue;
    const control = controlOf(name);
    const lacksChoice = control instanceof HTMLSelectElement && ![...control.options].some((o) => o.value === text);
    if (lacksChoice) control.add(new Option(text, text));
    control.value = text;
  }
}

/**
 * Clears what only made sense for the previous data. With `settings`, starts from the defaults altogether.
 * @param {Record<string, string>} [settings]
 */
export function resetControls(settings) {
  for (const name of [...Object.keys(FIELDS), ...LIMIT_NAMES]) if (!FIELDS[name]?.isKept) controlOf(name).value = "";
  if (settings) form.reset();
  setControls(settings ?? {});
  showUnset({});
}

/** @returns {Record<string, string>} Every control that is not empty, as `setControls` takes it. */
export function readSettings() {
  const names = [...Object.keys(FIELDS), ...AXIS_NAMES, ...LIMIT_NAMES];
  const entries = names.map((name) => [name, controlOf(name).value.trim()]).filter(([, text]) => text);
  return { ...Object.fromEntries(entries), ...(!auto.checked && { auto: "false" }) };
}

/**
 * Text that is no quantity goes to the server as it is, which reads a date, or else explains.
 * @returns {Options}
 */
export function readOptions() {
  /** @type {Options} */
  const options = auto.checked ? { auto: "true" } : {};
  for (const [name, text] of Object.entries(readSettings()).filter(([key]) => isField(key))) {
    const { kind } = FIELDS[name];
    const quantity = kind ? PARSERS[kind](text) : NaN;
    options[name] = Number.isFinite(quantity) ? String(quantity) : text;
  }
  return options;
}

/**
 * @param {number} lowestHz
 * @returns {import("../charts/axes.js").Display}
 */
export function readDisplay(lowestHz) {
  const [max, min] = LIMIT_NAMES.map((name) => parseFloat(controlOf(name).value.replace("−", "-")));
  return {
    level: /** @type {import("../charts/axes.js").Display["level"]} */ (controlOf("level_axis").value),
    levelLimits: { min, max },
    isLogFrequency: controlOf("frequency_axis").value === "log",
    lowestHz,
    showsPeriods: controlOf("labels").value === "period",
  };
}

/**
 * Shows in each empty control what it stands for.
 * @param {Record<string, import("../api/replies.js").Value>} found What the server used, by name.
 */
export function showUnset(found) {
  for (const [name, { unset }] of Object.entries(FIELDS)) {
    const control = controlOf(name);
    const used = name in found ? labelOfValue(name, found[name]) : undefined;
    if (control instanceof HTMLInputElement) control.placeholder = used ?? unset ?? "automatic";
    if (!(control instanceof HTMLSelectElement)) continue;
    const text = used ? `Auto: ${used}` : (unset ?? "Automatic");
    if (control.options[0].text !== text) control.options[0].text = text;
  }
}

/**
 * Unfolds a control and moves there.
 * @param {string} name
 */
export function goToControl(name) {
  const control = find(`#${name}`, HTMLElement);
  control.closest("details")?.setAttribute("open", "");
  control.scrollIntoView({ block: "center" });
  control.focus();
}
