// How the input's columns were read, with a control on each to correct it.
import { element, find } from "../dom.js";

/**
 * @typedef {import("../api/replies.js").Column} Column
 * @typedef {Column["role"]} Role
 */

/** @type {Record<Role, string>} */
const ROLE_LABELS = { time: "Time", channel: "Channel", group: "Names the series", skipped: "Skipped" };
const MAX_COLUMNS = 100;

/**
 * The settings that give one column another role.
 * @param {Column[]} columns
 * @param {number} changed
 * @param {Role} role
 */
function settingsFor(columns, changed, role) {
  const before = columns[changed].role;
  /** @param {Role} wanted */
  const names = (wanted) =>
    columns
      .filter((column, at) => (at === changed ? role : column.role) === wanted)
      .map(({ name }) => name)
      .join(",");
  /** @type {Record<string, string>} */
  const settings = {};
  if (role === "time") settings.time_column = columns[changed].name;
  else if (before === "time") settings.time_column = "none";
  if (role === "group" || before === "group") settings.group_by = names("group") || "none";
  // The channels of a long table are its series, which the columns do not name.
  settings.channel = names("group") ? "" : names("channel");
  return settings;
}

export class ColumnList {
  #panel = find("#columns", HTMLElement);
  #shown = "";

  /** @param {(settings: Record<string, string>) => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  clear() {
    this.show({ columns: [] }, false);
  }

  /**
   * @param {import("../api/replies.js").Reading} reading
   * @param {boolean} canChange A stream was read when it was written.
   */
  show({ format, columns }, canChange) {
    const shown = JSON.stringify([format, columns, canChange]);
    const list = find("ul", HTMLElement, this.#panel);
    if (shown === this.#shown) {
      // A change that the server did not follow is undone.
      list.querySelectorAll("select").forEach((select, at) => (select.value = columns[at].role));
      return;
    }
    this.#shown = shown;
    const items = columns.slice(0, MAX_COLUMNS).map(({ name, role }, at) => {
      const choices = Object.entries(ROLE_LABELS).map(
        ([value, label]) => new Option(label, value, false, value === role),
      );
      const select = element("select", { "aria-label": `Role of ${name}` }, ...choices);
      select.disabled = !canChange;
      select.addEventListener("change", () =>
        this.onChange(settingsFor(columns, at, /** @type {Role} */ (select.value))),
      );
      return element("li", {}, element("span", { title: name }, name), select);
    });
    list.replaceChildren(...items);
    const more = columns.length > MAX_COLUMNS ? `; the first ${MAX_COLUMNS} of ${columns.length} columns` : "";
    find("#format", HTMLElement).textContent = format ? `as ${format === "json" ? "JSON" : format}${more}` : "";
  }
}
