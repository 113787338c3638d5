// The settings form. Its fields are named after the API's options, and an empty one leaves the server's default.
import { find } from "./dom.js";
import { Units, parseFrequency } from "./units.js";

const TYPING_PAUSE_MS = 250;

const form = find("#controls", HTMLFormElement);

/** @param {string} name */
function field(name) {
  return /** @type {HTMLInputElement | HTMLSelectElement | RadioNodeList} */ (form.elements.namedItem(name));
}

/** @param {string} selector */
function fields(selector) {
  return /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ ([...form.querySelectorAll(selector)]);
}

/**
 * @param {() => void} onChange Called at once for a choice, and after a pause for typing.
 * @param {() => void} onEdit Called at once for either.
 */
export function watchControls(onChange, onEdit) {
  let timer = 0;
  form.addEventListener("input", ({ target }) => {
    const isTyped = target instanceof HTMLInputElement && target.type === "text";
    onEdit();
    clearTimeout(timer);
    timer = setTimeout(onChange, isTyped ? TYPING_PAUSE_MS : 0);
  });
}

/** @param {Record<string, string>} values By field name. */
export function setControls(values) {
  for (const [name, value] of Object.entries(values)) field(name).value = value;
}

/**
 * Clears what only made sense for the previous data. With `settings`, starts from the defaults altogether.
 * @param {Record<string, string>} [settings]
 */
export function resetControls(settings) {
  for (const control of fields("[data-per-source]")) control.value = "";
  if (settings) form.reset();
  setControls(settings ?? {});
  find("#sample_rate", HTMLInputElement).placeholder = "automatic";
}

/** Text that is no frequency goes to the server as it is, whose error then explains. */
export function readOptions() {
  /** @type {Record<string, string>} */
  const options = {};
  for (const control of fields("[data-option] [name]")) {
    const text = control.value.trim();
    const hertz = "frequency" in control.dataset ? parseFrequency(text) : NaN;
    if (text) options[control.name] = Number.isFinite(hertz) ? String(hertz) : text;
  }
  if (readDisplay().level === "db") options.db = "true";
  return options;
}

/** @returns {import("./axes.js").Display} */
export function readDisplay() {
  return {
    level: /** @type {import("./axes.js").Display["level"]} */ (field("level_axis").value),
    isLogFrequency: field("frequency_axis").value === "log",
    showsPeriods: field("labels").value === "period",
  };
}

/**
 * Shows, in the empty rate field, the rate that the server found.
 * @param {import("./client.js").Analysis} reply
 */
export function showFoundRate(reply) {
  const units = new Units(reply);
  const rate =
    reply.sample_rate < 1 ? `every ${units.duration(1 / reply.sample_rate)}` : units.frequency(reply.sample_rate, 6);
  find("#sample_rate", HTMLInputElement).placeholder = units.hasRate ? rate : "e.g. 48k, 5 min";
}
