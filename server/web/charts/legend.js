// The channels' names and colours, as buttons that hide and show them.
import { element, find } from "../dom.js";
import { CHANNEL_COLOUR_COUNT, swatch } from "../theme.js";

export class Legend {
  #root = find("#legend", HTMLElement);
  /** @type {string[]} */
  #names = [];
  /** @type {number[]} The positions of the channels that are shown. Never empty once there are channels. */
  shown = [];

  /** @param {() => void} onToggle */
  constructor(onToggle) {
    this.onToggle = onToggle;
  }

  /**
   * The same names again keep the user's choice.
   * @param {string[]} names
   */
  setNames(names) {
    if (JSON.stringify(names) === JSON.stringify(this.#names)) return;
    this.#names = names;
    this.#root.replaceChildren(...names.map((name, channel) => this.#button(name, channel)));
    this.#show([...names.keys()].slice(0, CHANNEL_COLOUR_COUNT));
  }

  /**
   * Which channels of a reply are shown. It may lack some, or be the only reply.
   * @param {string[]} names
   * @returns {number[]} Never none.
   */
  shownAmong(names) {
    const shownNames = this.shown.map((channel) => this.#names[channel]);
    const positions = [...names.keys()].filter((at) => shownNames.includes(names[at]));
    return positions.length > 0 ? positions : [...names.keys()].slice(0, CHANNEL_COLOUR_COUNT);
  }

  /**
   * @param {string} name
   * @param {number} channel
   */
  #button(name, channel) {
    const button = element("button", { class: "quiet", title: name }, swatch(channel), name);
    button.addEventListener("click", () => {
      const shown = [...this.#names.keys()].filter((other) => this.shown.includes(other) !== (other === channel));
      if (shown.length === 0) return;
      this.#show(shown);
      this.onToggle();
    });
    return button;
  }

  /** @param {number[]} channels */
  #show(channels) {
    this.shown = channels;
    [...this.#root.children].forEach((button, at) => button.setAttribute("aria-pressed", `${channels.includes(at)}`));
  }
}
