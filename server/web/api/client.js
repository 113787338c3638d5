// Requests to the public API.

/**
 * @typedef {import("./replies.js").Options} Options
 * @typedef {import("./replies.js").Remark} Remark
 * @typedef {{route: string, options: Options}} Call
 * @typedef {{body?: Blob, signal?: AbortSignal, onProgress?: (fraction: number) => void}} Extras
 *
 * @typedef {object} Feed Where the replies about one source come from.
 * @property {(call: Call, signal?: AbortSignal) => Promise<Blob>} get
 * @property {() => void} close
 */

let key = "";

/** @param {string} text The API key, which every later request carries. */
export function setKey(text) {
  key = text;
}

export function hasKey() {
  return key !== "";
}

/** @returns {Record<string, string>} */
export function keyHeaders() {
  // A header holds bytes, one to a character.
  return key ? { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(key))}` } : {};
}

/** An error reply, or the lack of any reply. */
export class Problem extends Error {
  /** @param {Remark & {title: string, status?: number}} fields */
  constructor(fields) {
    super(fields.detail);
    this.title = fields.title;
    this.status = fields.status ?? 0;
    this.detail = fields.detail;
    this.code = fields.code;
    this.option = fields.option;
    this.try = fields.try;
  }
}

/**
 * For `catch`: gives back a Problem as a value, and lets anything else, such as an abort, pass on.
 * @param {unknown} error
 */
export function keepProblem(error) {
  if (error instanceof Problem) return error;
  throw error;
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
  const { status } = request;
  if (status === 0) {
    const detail = "Check that fftd is running. If the file has changed since you opened it, open it again.";
    return new Problem({ code: "unreachable", title: "No reply from the server", detail });
  }
  if (request.getResponseHeader("Content-Type")?.startsWith("application/problem+json")) {
    return new Problem(JSON.parse(await request.response.text()));
  }
  const detail = `Something between this page and fftd, such as a proxy, answered with status ${status}.`;
  return new Problem({ code: "foreign_reply", title: "The request did not get through", status, detail });
}

/**
 * Uses XMLHttpRequest since fetch reports no upload progress. Rejects with a Problem, or with the reason of an abort.
 * @param {string} method
 * @param {Call} call
 * @param {Extras} extras
 * @returns {Promise<Blob>}
 */
export async function send(method, call, { body, signal, onProgress }) {
  signal?.throwIfAborted();
  const request = new XMLHttpRequest();
  const abort = () => request.abort();
  request.open(method, urlOf(call));
  request.responseType = "blob";
  if (body) request.setRequestHeader("Content-Type", contentTypeOf(body));
  for (const [name, value] of Object.entries(keyHeaders())) request.setRequestHeader(name, value);
  request.upload.addEventListener("progress", (event) => onProgress?.(event.loaded / event.total));
  signal?.addEventListener("abort", abort);
  await new Promise((resolve) => {
    request.addEventListener("loadend", resolve);
    request.send(body);
  });
  signal?.removeEventListener("abort", abort);
  const problem = request.status >= 200 && request.status < 300 ? undefined : await problemOf(request);
  signal?.throwIfAborted();
  if (problem) throw problem;
  return request.response;
}

/** @param {Promise<Blob>} reply */
export async function parsed(reply) {
  return JSON.parse(await (await reply).text());
}
