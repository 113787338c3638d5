// A dygraphs chart with an overlay for cursors and labels.
import { clamp, fractionOf } from "./axes.js";
import { contextOf, element, place } from "../dom.js";
import { resolveColour } from "../theme.js";

/**
 * @typedef {import("./axes.js").Axis} Axis
 * @typedef {object} Drawing
 * @property {Axis} x
 * @property {Axis} y
 * @property {number[][]} [rows] Each holds x, then a value for every line.
 * @property {string[]} [colours] One for every line.
 * @property {boolean} [hasGrid]
 * @property {(context: CanvasRenderingContext2D) => void} [paint] Draws inside the axes, on a canvas of its own.
 */

const X_LABEL_ROOM_PX = 48;
const X_LABEL_GAP_PX = 12;
const Y_LABEL_ROOM_PX = 28;
/** Room for fewer may leave a low chart with one label, which gives no scale. */
const MIN_Y_LABEL_ROOM = 5;
const LABEL_CHARACTER_PX = 7;
/** Enough for most labels, so that charts which stand above each other line up. */
const MIN_Y_LABEL_CHARACTERS = 6;
/** Room for half of the last label. */
const RIGHT_GAP_PX = 18;
const MIN_DRAG_PX = 8;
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

/** @param {import("./axes.js").Tick[]} ticks */
function longestLabel(ticks) {
  return Math.max(0, ...ticks.map(({ label }) => label.length));
}

/**
 * As many as fit side by side, given how long they turn out.
 * @param {Axis} axis
 * @param {number} widthPx
 */
function ticksAcross(axis, widthPx) {
  const neededPx = longestLabel(axis.ticks(widthPx / X_LABEL_ROOM_PX)) * LABEL_CHARACTER_PX + X_LABEL_GAP_PX;
  const roomPx = Math.max(neededPx, X_LABEL_ROOM_PX);
  return { roomPx, ticks: axis.ticks(widthPx / roomPx) };
}

export class Plot {
  /** @type {Dygraph | undefined} */
  #graph;
  #canvasHolder = element("div", { "aria-hidden": "true" });
  #yWidth = 0;
  #painting = element("canvas", { class: "painting" });
  /** @type {{start: number, end: number} | undefined} Of a drag under way, as shares of the width. */
  #drag;
  #dragMark = element("div", { class: "overlay screen-only" });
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
    root.append(this.#canvasHolder, this.#painting, this.labels, this.cursors, this.#dragMark);
    new ResizeObserver(onResize).observe(root);
  }

  /** @param {Drawing} drawing */
  draw({ x, y, rows = [x.min, x.max].map((edge) => [edge, NaN]), colours = ["transparent"], hasGrid = true, paint }) {
    const yTicks = y.ticks(Math.max(this.root.clientHeight / Y_LABEL_ROOM_PX - 1, MIN_Y_LABEL_ROOM));
    const yWidth = Math.max(MIN_Y_LABEL_CHARACTERS, longestLabel(yTicks)) * LABEL_CHARACTER_PX;
    const { ticks: xTicks, roomPx } = ticksAcross(x, this.root.clientWidth - yWidth - RIGHT_GAP_PX);
    /** @type {dygraphs.Options} */
    const options = {
      labels: rows[0].map((_, column) => `column ${column}`),
      colors: colours.map(resolveColour),
      dateWindow: [x.min, x.max],
      valueRange: [y.min, y.max],
      axes: { x: axisOptions(x, xTicks, roomPx - X_LABEL_GAP_PX), y: axisOptions(y, yTicks, yWidth) },
      axisLineColor: resolveColour("var(--edge)"),
      axisLineWidth: 1,
      gridLineColor: resolveColour("var(--grid)"),
      gridLineWidth: 1,
      drawGrid: hasGrid,
      rightGap: RIGHT_GAP_PX,
      strokeWidth: 1.25,
      drawPoints: rows.length <= MAX_DOTTED_POINTS,
      pointSize: 2,
      fillGraph: false,
      interactionModel: {},
    };
    // dygraphs would leave a strip of its old lines where the axes have moved.
    if (yWidth !== this.#yWidth) {
      this.#graph?.destroy();
      this.#graph = undefined;
    }
    this.#yWidth = yWidth;
    if (this.#graph) {
      // Resizing redraws the lines that are there, so it has to come before their number changes.
      this.#graph.resize(this.root.clientWidth, this.root.clientHeight);
      this.#graph.updateOptions({ ...options, file: rows });
    } else {
      this.#graph = new Dygraph(this.#canvasHolder, rows, options);
    }
    this.area = this.#graph.getArea();
    this.#repaint(paint);
  }

  /** @param {Drawing["paint"]} paint */
  #repaint(paint) {
    const { x, y, w, h } = this.area;
    place(this.#painting, { left: x, top: y, width: w, height: h });
    // Setting the size also clears it.
    this.#painting.width = Math.max(w * devicePixelRatio, 1);
    this.#painting.height = Math.max(h * devicePixelRatio, 1);
    const context = contextOf(this.#painting);
    context.scale(devicePixelRatio, devicePixelRatio);
    context.translate(-x, -y);
    paint?.(context);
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
   * @param {string} kind Its classes.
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

  /**
   * @param {(start: number, end: number) => void} onDrag With shares of the width, the smaller first.
   * @param {() => void} [onClick]
   */
  trackDrags(onDrag, onClick) {
    const { root } = this;
    root.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      const start = this.fractionsAt(event).x;
      this.#drag = { start, end: start };
      root.setPointerCapture(event.pointerId);
    });
    root.addEventListener("pointermove", (event) => {
      if (!this.#drag) return;
      const { start } = this.#drag;
      const end = (this.#drag.end = this.fractionsAt(event).x);
      const { x, w } = this.area;
      this.#dragMark.replaceChildren(this.column("selection", x + w * Math.min(start, end), w * Math.abs(end - start)));
    });
    root.addEventListener("pointerup", () => {
      if (!this.#drag) return;
      const { start, end } = this.#drag;
      if (Math.abs(end - start) * this.area.w >= MIN_DRAG_PX) onDrag(Math.min(start, end), Math.max(start, end));
      else onClick?.();
    });
    root.addEventListener("lostpointercapture", () => {
      this.#drag = undefined;
      this.#dragMark.replaceChildren();
    });
  }

  /**
   * Marks a stretch of the horizontal axis, as far as it is in view.
   * @param {Axis} axis
   * @param {import("./timeline.js").Stretch | undefined} stretch
   */
  markStretch(axis, stretch) {
    this.labels.replaceChildren();
    if (!stretch) return;
    const [left, right] = [stretch.min, stretch.max].map((at) => this.left(axis, clamp(at, axis.min, axis.max)));
    if (right > left) this.labels.append(this.column("selection", left, right - left));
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
