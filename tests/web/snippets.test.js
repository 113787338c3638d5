// The code that the analyser copies is run, against a server with a key.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { download, openFile, paste, settle, withPage } from "./browser.js";
import { PYTHON, SCRATCH, run, startFftd } from "./servers.js";
import { mainsCsv, tones } from "./signals.js";
import { browser } from "./suite.js";

const KEY = "never-in-a-snippet";
const RUNNERS = {
  curl: ["bash", "snippet.sh"],
  fetch: [process.execPath, "snippet.mjs"],
  Python: [PYTHON, "snippet.py"],
};

const guarded = await startFftd([], { FFTD_API_KEY: KEY });
after(guarded.stop);

function snippetTest(title, use) {
  const unlock = async (page) => {
    await page.getByLabel("API key").fill(KEY);
    await page.keyboard.press("Enter");
    await settle(page);
    await use(page);
  };
  test(title, () => withPage(browser, guarded.url, unlock, { permissions: ["clipboard-read", "clipboard-write"] }));
}

/** Copies and runs each snippet, which must print what `expected` matches. */
async function checkSnippets(page, expected) {
  for (const [language, [command, file]] of Object.entries(RUNNERS)) {
    await page.getByRole("button", { name: `Copy as ${language}` }).click();
    const code = await page.evaluate(() => navigator.clipboard.readText());
    assert.equal(code, await page.locator("#snippet").textContent());
    assert.ok(!code.includes(KEY));
    assert.doesNotMatch(code.replaceAll("\n", ""), /\p{Cc}/u);
    writeFileSync(join(SCRATCH, file), code);
    assert.match(await run(command, [file], { FFTD_API_KEY: KEY }), expected, code);
  }
}

/** A peak within 0.001 Hz of a whole number, as any of the languages prints it. */
function peakAt(hertz) {
  return new RegExp(`frequency\\W+(${hertz}(\\.000\\d*|\\.0)?|${hertz - 1}\\.999\\d*),\\s*\\W?period`);
}

snippetTest("snippets read files with awkward names, and carry the options", async (page) => {
  for (const name of ["-", `it's "$(echo x)" \`echo y\` \${HOME} \\ ; é 😀 *.csv`, "two\nlines\t\x1b'!\\\u0085.csv"]) {
    writeFileSync(join(SCRATCH, name), mainsCsv());
    await openFile(page, name, mainsCsv());
    await page.getByLabel("Sample rate").fill("2 kHz");
    await settle(page);
    await checkSnippets(page, peakAt(100));
  }
});

snippetTest("short pasted data stands in the snippet", async (page) => {
  const values = tones(64, 8, [1, 1]).map((value) => value.toFixed(9));
  for (const text of [values.join(" "), `@it's $HOME\\n\n${values.join("\n")}`]) {
    await paste(page, text);
    await page.getByLabel("Sample rate").fill("80");
    await settle(page);
    await checkSnippets(page, peakAt(10));
  }
});

snippetTest("an example can be saved for its snippets, of either view", async (page) => {
  const { name, bytes } = await download(page, "save vibration.csv");
  writeFileSync(join(SCRATCH, name), bytes);
  await checkSnippets(page, peakAt(118));
  await page.getByRole("radio", { name: "Spectrogram" }).check();
  await checkSnippets(page, /gearbox \d+ frames|"name":"gearbox","values":\[\[/);
});
