// Files for the user to keep.
import { contextOf, element } from "./dom.js";

const PICTURE_SCALE = 2;
const URL_LIFETIME_MS = 60_000;

/**
 * @param {Blob} blob
 * @param {string} fileName
 */
export function save(blob, fileName) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME_MS);
}

/**
 * Paints an element's background, canvas and text where they stand on the screen, then its children's.
 * @param {CanvasRenderingContext2D} context
 * @param {Element} source
 */
function paint(context, source) {
  if (source.matches(".screen-only, [hidden], [aria-pressed=false]")) return;
  const style = getComputedStyle(source);
  const { x, y, width, height } = source.getBoundingClientRect();
  context.save();
  if (style.overflow !== "visible") {
    context.beginPath();
    context.rect(x, y, width, height);
    context.clip();
  }
  context.fillStyle = style.backgroundColor;
  context.fillRect(x, y, width, height);
  if (source instanceof HTMLCanvasElement) context.drawImage(source, x, y, width, height);
  context.fillStyle = style.color;
  context.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
  for (const child of source.childNodes) {
    if (child instanceof Element) paint(context, child);
    if (!(child instanceof Text)) continue;
    const range = new Range();
    range.selectNode(child);
    const box = range.getBoundingClientRect();
    context.fillText(child.data, box.x, box.y + box.height / 2);
  }
  context.restore();
}

/**
 * Saves a panel as a PNG. A chart's labels are elements, not part of its canvas, so they are painted too.
 * @param {HTMLElement} panel
 * @param {string} fileName
 */
export function savePicture(panel, fileName) {
  const { x, y, width, height } = panel.getBoundingClientRect();
  const canvas = element("canvas", {});
  canvas.width = width * PICTURE_SCALE;
  canvas.height = height * PICTURE_SCALE;
  const context = contextOf(canvas);
  context.scale(PICTURE_SCALE, PICTURE_SCALE);
  context.translate(-x, -y);
  context.textBaseline = "middle";
  paint(context, panel);
  canvas.toBlob((blob) => blob && save(blob, fileName));
}
