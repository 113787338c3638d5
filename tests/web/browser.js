// Drives the system's Chromium, and reads the analyser as a user would.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { ENVIRONMENT, PATIENCE_MS } from "./servers.js";

/** @typedef {import("playwright-core").Page} Page */

/** @param {string[]} [args] */
export function launch(args = []) {
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);
  assert.ok(executablePath, "There is no chromium on PATH");
  return chromium.launch({ executablePath, args, env: ENVIRONMENT });
}

/**
 * Runs `use` on a fresh page. Fails on any script error, breach of the Content-Security-Policy, missing file or
 * request to another origin.
 * @param {import("playwright-core").Browser} browser
 * @param {string} url
 * @param {(page: Page) => Promise<void>} use
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function withPage(browser, url, use, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 860 }, ...options });
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(error.stack || String(error)));
  page.on("console", (message) => {
    const isRefusal = /\/(spectr\w+|signal|streams\/[\w.-]+)(\?|$)/.test(message.location().url);
    if (message.type() === "error" && !isRefusal) faults.push(`${message.text()} ${message.location().url}`);
  });
  page.on("request", (request) => new URL(request.url()).origin === new URL(url).origin || faults.push(request.url()));
  try {
    await page.goto(url);
    await use(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

/**
 * Waits until the charts show the current data and settings.
 * @param {Page} page
 */
export async function settle(page) {
  await page.locator('#bench[aria-busy="false"]').waitFor();
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {string | Buffer} content
 */
export async function openFile(page, name, content) {
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Open a file" }).click();
  await (await chooser).setFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });
  await page.waitForFunction((title) => document.querySelector("#source-name").textContent === title, name);
  await settle(page);
}

/**
 * @param {Page} page
 * @param {string} text
 */
export async function paste(page, text) {
  await page.getByRole("button", { name: "Paste numbers" }).click();
  await page.locator("#pasted").fill(text);
  await page.getByRole("button", { name: "Analyse" }).click();
  await settle(page);
}

/**
 * The table of peaks, as rows of channel, frequency, period and level.
 * @param {Page} page
 */
export async function peakRows(page) {
  await settle(page);
  return page
    .locator("#peak-list tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.cells].slice(0, 4).map((cell) => cell.textContent)));
}

/**
 * Clicks a button, and gives the file that it saves.
 * @param {Page} page
 * @param {string} name
 */
export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

/**
 * Drags across a chart.
 * @param {Page} page
 * @param {string} panel
 * @param {number} start As a share of the inside of its axes.
 * @param {number} end
 */
export async function drag(page, panel, start, end) {
  await page.locator(`${panel} .plot`).scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator(`${panel} .painting`).boundingBox();
  await page.mouse.move(x + start * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + end * width, y + height / 2, { steps: 2 });
  await page.mouse.up();
  await settle(page);
}

/**
 * @param {Page} page
 * @param {string} group
 * @param {string} label
 */
export async function choose(page, group, label) {
  await page.getByRole("radiogroup", { name: group }).getByLabel(label).check();
  await settle(page);
}

/**
 * @param {Page} page
 * @param {string} panel
 * @param {"x" | "y"} [axis]
 */
export function axisLabels(page, panel, axis = "x") {
  return page.locator(`${panel} .dygraph-axis-label-${axis}`).allTextContents();
}
