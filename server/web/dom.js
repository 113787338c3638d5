// Small helpers for the document. Text only ever enters it as text nodes, never as markup.

/**
 * The first match of a selector, which must exist and be of the given type.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T}
 */
export function find(selector, type, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`The page has no ${type.name} at ${selector}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * Positions an element, in pixels.
 * @template {HTMLElement} T
 * @param {T} target
 * @param {{left?: number, top?: number, width?: number, height?: number}} box
 * @returns {T}
 */
export function place(target, box) {
  for (const [name, pixels] of Object.entries(box)) target.style.setProperty(name, `${pixels}px`);
  return target;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D}
 */
export function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

const COPIED_NOTE_MS = 3000;

/**
 * @param {HTMLElement} block
 * @param {HTMLElement} note Says for a moment how it went.
 */
export async function copyTextOf(block, note) {
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(block.textContent ?? "");
  } catch {
    // The clipboard API is absent on plain http, except on localhost.
    getSelection()?.selectAllChildren(block);
    isCopied = document.execCommand("copy");
  }
  note.textContent = isCopied ? "Copied" : "Selected: press Ctrl+C to copy";
  setTimeout(() => note.replaceChildren(), COPIED_NOTE_MS);
}

/**
 * @param {string} text
 * @param {Record<string, string>} attributes
 * @param {() => void} onClick
 */
export function button(text, attributes, onClick) {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", onClick);
  return made;
}

/**
 * Leaves the old children if the new ones look the same, so that a live view does not take a button from under the
 * pointer, nor make a screen reader repeat itself.
 * @param {Element} parent
 * @param {Node[]} children
 */
export function updateChildren(parent, children) {
  const old = parent.childNodes;
  const isSame = old.length === children.length && children.every((child, at) => child.isEqualNode(old[at]));
  if (!isSame) parent.replaceChildren(...children);
}
