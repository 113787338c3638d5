// Runs the recipes of docs/dashboards.md, changing only the address of fftd. Prometheus is in `make test-prometheus`.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PATIENCE_MS, PYTHON, ROOT, SCRATCH, run, startFftd, startProcess, startServer } from "./servers.js";
import { browser, fftd } from "./suite.js";

function recipe(name, url) {
  return readFileSync(join(ROOT, "docs/recipes", name), "utf8").replaceAll("http://localhost:8080", url);
}

function copyOfRecipe(name) {
  writeFileSync(join(SCRATCH, name), recipe(name, fftd.url));
  return join(SCRATCH, name);
}

test("the dashboard works from an allowed origin, reads errors there, and is refused elsewhere", async (context) => {
  const serve = (request, response) =>
    request.url === "/dashboard.js"
      ? response.setHeader("Content-Type", "text/javascript").end(recipe("dashboard.js", api.url))
      : response.setHeader("Content-Type", "text/html").end(recipe("dashboard.html", api.url));
  const [allowed, stranger] = [await startServer(serve), await startServer(serve)];
  const api = await startFftd(["--cors-origin", allowed.url, "--log", "requests"]);
  const page = await browser.newPage();
  context.after(() => Promise.all([page.close(), allowed.stop(), stranger.stop(), api.stop()]));
  page.setDefaultTimeout(PATIENCE_MS);
  const textOf = (id) => page.locator(`#${id}:not(:empty)`).textContent();

  await page.goto(allowed.url);
  assert.equal(await textOf("json-peak"), "3.00 at 50.0 Hz");
  assert.equal(await textOf("binary-peak"), "3.00 at 50.0 Hz");
  await api.waitFor(/"OPTIONS".*"\/spectrum"/);
  await page.getByLabel("Samples per segment").fill("9999");
  await page.keyboard.press("Enter");
  assert.match(await textOf("error"), /segment=9999 is longer than the signal/);

  await page.goto(stranger.url);
  assert.equal(await textOf("error"), "Failed to fetch");
});

test("the Python script", async () => {
  assert.equal(await run(PYTHON, [copyOfRecipe("spectrum.py")]), "JSON: 3.00 at 50.0 Hz\nbinary: 3.00 at 50.0 Hz\n");
});

test("the Node-RED flow", async (context) => {
  // With neither the editor nor HTTP nodes, Node-RED opens no port.
  const settings = join(SCRATCH, "settings.js");
  writeFileSync(
    settings,
    `module.exports = ${JSON.stringify({ httpAdminRoot: false, httpNodeRoot: false, uiHost: "127.0.0.1" })};`,
  );
  const program = join(ROOT, "tests/web/node_modules/node-red/red.js");
  const red = startProcess(process.execPath, [
    program,
    "--userDir",
    SCRATCH,
    "--settings",
    settings,
    copyOfRecipe("node-red-flow.json"),
  ]);
  context.after(red.stop);
  const [, shown] = await red.waitFor(/\[(?:debug:Peak|function:.*)\] (.*)\n/);
  assert.equal(shown, "2.00 at 12.5 Hz");
});
