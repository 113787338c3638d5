// A dygraphs chart with an overlay for cursors and labels.
import { clamp, fractionOf } from "./axes.js";
import { element, place } from "./dom.js";
import { resolveColour } from "./theme.js";

/**
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {object} Drawing
 * @property {Axis} x
 * @property {Axis} y
 * @property {number[][]} rows Each holds x, then a value for every line.
 * @property {string[]} colours One for every line.
 * @property {(context: CanvasRenderingContext2D, area: dygraphs.Area) => void} [underlay]
 */

const X_LABEL_ROOM_PX = 76;
const Y_LABEL_ROOM_PX = 30;
const LABEL_CHARACTER_PX = 7;
const MIN_Y_LABEL_CHARACTERS = 4;
const MAX_DOTTED_POINTS = 80;

// The legend takes HTML, and sets a style attribute that the Content-Security-Policy forbids. We draw our own, and
// dygraphs never sees a channel's name.
const library = /** @type {{PLUGINS: unknown[], Plugins: Record<string, unknown>}} */ (
  /** @type {unknown} */ (Dygraph)
);
library.PLUGINS = [library.Plugins.Axes, library.Plugins.Grid];

/**
 * @param {Axis} axis
 * @param {import("./axes.js").Tick[]} ticks
 * @param {number} axisLabelWidth
 * @returns {dygraphs.PerAxisOptions}
 */
function axisOptions(axis, ticks, axisLabelWidth) {
  return { logscale: axis.isLog, ticker: () => ticks, axisLabelWidth, axisLabelFontSize: 12 };
}

export class Plot {
  /** @type {Dygraph | undefined} */
  #graph;
  #canvasHolder = element("div", { "aria-hidden": "true" });
  labels = element("div", { class: "overlay" });
  cursors = element("div", { class: "overlay screen-only" });
  /** The inside of the axes, in pixels. */
  area = { x: 0, y: 0, w: 1, h: 1 };

  /**
   * @param {HTMLElement} root
   * @param {() => void} onResize
   */
  constructor(root, onResize) {
    this.root = root;
    root.append(this.#canvasHolder, this.labels, this.cursors);
    new ResizeObserver(onResize).observe(root);
  }

  /** @param {Drawing} drawing */
  draw({ x, y, rows, colours, underlay }) {
    const yTicks = y.ticks(this.root.clientHeight / Y_LABEL_ROOM_PX - 1);
    const yWidth = Math.max(MIN_Y_LABEL_CHARACTERS, ...yTicks.map(({ label }) => label.length)) * LABEL_CHARACTER_PX;
    const xTicks = x.ticks((this.root.clientWidth - yWidth) / X_LABEL_ROOM_PX);
    /** @type {dygraphs.Options} */
    const options = {
      labels: rows[0].map((_, column) => `column ${column}`),
      colors: colours.map(resolveColour),
      dateWindow: [x.min, x.max],
      valueRange: [y.min, y.max],
      axes: { x: axisOptions(x, xTicks, X_LABEL_ROOM_PX), y: axisOptions(y, yTicks, yWidth) },
      axisLineColor: resolveColour("var(--edge)"),
      axisLineWidth: 1,
      gridLineColor: resolveColour("var(--grid)"),
      gridLineWidth: 1,
      drawGrid: !underlay,
      strokeWidth: 1.25,
      drawPoints: rows.length <= MAX_DOTTED_POINTS,
      pointSize: 2,
      fillGraph: false,
      interactionModel: {},
      underlayCallback: underlay ?? (() => {}),
    };
    if (this.#graph) {
      // Resizing redraws the lines that are there, so it has to come before their number changes.
      this.#graph.resize(this.root.clientWidth, this.root.clientHeight);
      this.#graph.updateOptions({ ...options, file: rows });
    } else {
      this.#graph = new Dygraph(this.#canvasHolder, rows, options);
    }
    this.area = this.#graph.getArea();
  }

  /**
   * @param {Axis} axis
   * @param {number} value
   */
  left(axis, value) {
    return this.area.x + this.area.w * fractionOf(axis, value);
  }

  /**
   * @param {Axis} axis
   * @param {number} value
   */
  top(axis, value) {
    return this.area.y + this.area.h * (1 - fractionOf(axis, value));
  }

  /**
   * How far along each axis the pointer is, from 0 to 1.
   * @param {MouseEvent} event
   */
  fractionsAt(event) {
    const { left, top } = this.root.getBoundingClientRect();
    const { x, y, w, h } = this.area;
    return { x: clamp((event.clientX - left - x) / w, 0, 1), y: 1 - clamp((event.clientY - top - y) / h, 0, 1) };
  }

  /**
   * A mark of the full height.
   * @param {"cursor" | "selection"} kind
   * @param {number} left
   * @param {number} [width]
   */
  column(kind, left, width = 0) {
    return place(element("div", { class: kind }), { left, width, top: this.area.y, height: this.area.h });
  }

  /**
   * Follows the pointer until it leaves. A finger's last position stays, since it hid the read-out.
   * @param {(event: PointerEvent) => void} onMove
   * @param {() => void} onLeave
   */
  trackPointer(onMove, onLeave) {
    this.root.addEventListener("pointerdown", onMove);
    this.root.addEventListener("pointermove", onMove);
    this.root.addEventListener("pointerleave", (event) => event.pointerType === "touch" || onLeave());
    this.root.addEventListener("blur", onLeave);
  }

  /** @param {Record<string, (stride: number) => void>} actions By key. Shift makes the stride ten. */
  bindKeys(actions) {
    this.root.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      actions[event.key](event.shiftKey ? 10 : 1);
    });
  }
}
