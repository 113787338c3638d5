// The bar that shows how far an upload has got.
import { find } from "../dom.js";
import { formatBytes } from "../units.js";

const MIN_PROGRESS_BYTES = 1e6;

const root = find("#upload", HTMLElement);
let uploadCount = 0;

/**
 * Shows the progress of a request, if it is large and the latest.
 * @type {import("../api/upload.js").Meter}
 */
export async function withProgress(body, sending) {
  const ticket = ++uploadCount;
  /** @param {number} fraction */
  const onProgress = (fraction) => {
    if (ticket !== uploadCount) return;
    find("progress", HTMLProgressElement, root).value = fraction || 0;
    find("#upload-text", HTMLElement).textContent =
      fraction < 1 ? `Sending ${formatBytes(body.size)}: ${Math.floor(fraction * 100)} %` : "Reading";
  };
  root.hidden = body.size < MIN_PROGRESS_BYTES;
  onProgress(0);
  try {
    return await sending(onProgress);
  } finally {
    if (ticket === uploadCount) root.hidden = true;
  }
}
