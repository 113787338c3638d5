// Light and dark: the system's choice until the button overrides it.
import { element, find } from "./dom.js";

const STORAGE_KEY = "fftd-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;

export const CHANNEL_COLOUR_COUNT = 8;

/**
 * Browsers that block storage throw on any use of it; the choice then lasts until the page closes.
 * @param {(storage: Storage) => void} use
 */
function withStorage(use) {
  try {
    use(localStorage);
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
}

/** @param {() => void} [onChange] */
export function setUpTheme(onChange = () => {}) {
  withStorage((storage) => (root.dataset.theme = storage.getItem(STORAGE_KEY) ?? ""));
  systemIsDark.addEventListener("change", onChange);
  find("#theme", HTMLButtonElement).addEventListener("click", () => {
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : systemIsDark.matches;
    const theme = isDark ? "light" : "dark";
    root.dataset.theme = theme;
    withStorage((storage) => storage.setItem(STORAGE_KEY, theme));
    onChange();
  });
}

/**
 * A CSS colour in a form that a canvas understands, under the present theme.
 * @param {string} colour
 */
export function resolveColour(colour) {
  const probe = root.appendChild(element("span", {}));
  probe.style.color = colour;
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved;
}

/** @param {number} channel */
export function channelColour(channel) {
  return `var(--channel-${channel % CHANNEL_COLOUR_COUNT})`;
}

/** @param {number} channel */
export function swatch(channel) {
  const made = element("span", { class: "swatch" });
  made.style.background = channelColour(channel);
  return made;
}
