// Calls to the public API.

/**
 * @typedef {Record<string, string>} Options
 * @typedef {{route: string, options: Options, body: Blob}} Call
 * @typedef {{code: string, detail: string, option?: string}} Remark A warning, or the core of an error.
 * @typedef {{frequency: number, period: number | null, value: number}} Peak
 *
 * @typedef {object} Analysis
 * @property {number} n
 * @property {number} sample_rate
 * @property {"option" | "time" | "header" | "default"} sample_rate_source
 * @property {string} scale
 * @property {boolean} db
 * @property {number} segment
 * @property {number} segments
 * @property {number} resolution
 * @property {number[]} frequency
 * @property {Remark[]} [warnings]
 *
 * @typedef {Analysis & {channels: {name: string, values: number[], peaks: Peak[]}[]}} Spectrum
 * @typedef {Analysis & {time: number[], channels: {name: string, values: number[][]}[]}} Spectrogram
 */

/** An error reply, or the lack of any reply. */
export class Problem extends Error {
  /** @param {Remark & {title: string}} fields */
  constructor({ title, detail, code, option }) {
    super(detail);
    this.title = title;
    this.detail = detail;
    this.code = code;
    this.option = option;
  }
}

/**
 * Relative to the page, so that a path prefix is kept.
 * @param {Call} call
 */
export function urlOf({ route, options }) {
  const url = new URL(route, document.baseURI);
  url.username = url.password = "";
  url.search = new URLSearchParams(options).toString();
  return url.href;
}

/**
 * The server recognises the format from the bytes, so a file's own type is of no use.
 * @param {Blob} body
 */
export function contentTypeOf(body) {
  return body instanceof File || !body.type ? "application/octet-stream" : body.type;
}

/** @param {XMLHttpRequest} request One that has ended without success. */
async function problemOf(request) {
  if (request.status === 0) {
    const detail = "Check that fftd is running. If the file has changed since you opened it, open it again.";
    return new Problem({ code: "unreachable", title: "No reply from the server", detail });
  }
  if (request.getResponseHeader("Content-Type")?.startsWith("application/problem+json")) {
    return new Problem(JSON.parse(await request.response.text()));
  }
  const detail = `Something between this page and fftd, such as a proxy, answered with status ${request.status}.`;
  return new Problem({ code: "foreign_reply", title: "The request did not get through", detail });
}

/**
 * Uses XMLHttpRequest since fetch reports no upload progress. Rejects with a Problem, also when aborted.
 * @param {Call} call
 * @param {{key: string, signal?: AbortSignal, onProgress: (fraction: number) => void}} how
 * @returns {Promise<Blob>}
 */
export async function post(call, { key, signal, onProgress }) {
  const request = new XMLHttpRequest();
  request.open("POST", urlOf(call));
  request.responseType = "blob";
  request.setRequestHeader("Content-Type", contentTypeOf(call.body));
  // A header holds bytes, one to a character.
  if (key) request.setRequestHeader("Authorization", `Bearer ${String.fromCharCode(...new TextEncoder().encode(key))}`);
  request.upload.addEventListener("progress", (event) => onProgress(event.loaded / event.total));
  signal?.addEventListener("abort", () => request.abort());
  await new Promise((resolve) => {
    request.addEventListener("loadend", resolve);
    request.send(call.body);
  });
  if (request.status !== 200) throw await problemOf(request);
  return request.response;
}
