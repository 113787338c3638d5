// An API call as code to copy. Names and data are quoted for each language, and the key is read from the environment.

/**
 * @typedef {object} Snippet
 * @property {string} url
 * @property {string} [contentType] Of the body. A stream is read with none.
 * @property {string} fileName
 * @property {string} [text] The body, to stand in the code instead of being read from the file.
 * @property {boolean} needsKey
 * @property {boolean} hasPeaks
 */

/**
 * Control characters are spelt out, since a terminal would act on them when pasted.
 * @param {string} text
 */
function shellQuoted(text) {
  if (!/\p{Cc}/u.test(text)) return `'${text.replaceAll("'", "'\\''")}'`;
  /** @param {string} character */
  const spelt = (character) =>
    character === "\n"
      ? "\\n"
      : [...new TextEncoder().encode(character)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  return `$'${text.replace(/[\p{Cc}\\'!]/gu, spelt)}'`;
}

/**
 * A string literal for both JavaScript and Python.
 * @param {string} text
 */
function quoted(text) {
  return JSON.stringify(text).replace(
    /\p{Cc}/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** @param {Snippet} snippet */
function curl({ url, contentType, fileName, text, needsKey }) {
  // To curl, a file named "-" is standard input.
  const file = fileName === "-" ? "./-" : fileName;
  const body = text === undefined ? `--data-binary ${shellQuoted(`@${file}`)}` : `--data-raw ${shellQuoted(text)}`;
  const key = needsKey ? ' -H "Authorization: Bearer $FFTD_API_KEY"' : "";
  if (!contentType) return `curl ${shellQuoted(url)}${key}\n`;
  return `curl ${shellQuoted(url)} \\\n  -H 'Content-Type: ${contentType}'${key} ${body}\n`;
}

/** @param {Snippet} snippet */
function javaScript({ url, contentType, fileName, text, needsKey, hasPeaks }) {
  const headers = [
    contentType && `"Content-Type": "${contentType}"`,
    needsKey && "Authorization: `Bearer ${process.env.FFTD_API_KEY}`",
  ].filter(Boolean);
  const readsFile = contentType && text === undefined;
  const body = readsFile
    ? `await readFile(${quoted(fileName)}), // in a browser: a File, Blob or string`
    : `${quoted(text ?? "")},`;
  const members = [
    `method: "${contentType ? "POST" : "GET"}",`,
    headers.length > 0 && `headers: { ${headers.join(", ")} },`,
    contentType && `body: ${body}`,
  ].filter(Boolean);
  const imports = readsFile ? 'import { readFile } from "node:fs/promises";\n\n' : "";
  return `${imports}const response = await fetch(${quoted(url)}, {
  ${members.join("\n  ")}
});
const reply = await response.json();
if (!response.ok) throw new Error(reply.detail);
for (const channel of reply.channels) console.log(channel.name, channel.${hasPeaks ? "peaks" : 'values.length, "frames"'});
`;
}

/** @param {Snippet} snippet */
function python({ url, contentType, fileName, text, needsKey, hasPeaks }) {
  const headers = [
    contentType && `"Content-Type": "${contentType}"`,
    needsKey && '"Authorization": "Bearer " + os.environ["FFTD_API_KEY"]',
  ].filter(Boolean);
  const readsFile = contentType && text === undefined;
  const data = readsFile ? `Path(${quoted(fileName)}).read_bytes()` : `${quoted(text ?? "")}.encode()`;
  const imports = ["import json", needsKey && "import os", readsFile && "from pathlib import Path"];
  return `${imports.filter(Boolean).join("\n")}
from urllib.error import HTTPError
from urllib.request import Request, urlopen

request = Request(
    ${quoted(url)},
    data=${contentType ? data : "None"},
    headers={${headers.join(", ")}},
)
try:
    reply = json.load(urlopen(request))
except HTTPError as error:
    raise SystemExit(json.load(error)["detail"])
for channel in reply["channels"]:
    print(channel["name"], ${hasPeaks ? 'channel["peaks"]' : 'len(channel["values"]), "frames"'})
`;
}

/** @type {Record<string, (snippet: Snippet) => string>} */
export const WRITERS = { curl, fetch: javaScript, python };
