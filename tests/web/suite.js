// What the browser test files share: one daemon and one browser, started on import.
import { after, test } from "node:test";
import { launch, settle, withPage } from "./browser.js";
import { SCRATCH, startFftd } from "./servers.js";
import { tones, wav } from "./signals.js";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

export const MICROPHONE_HZ = 1234;
const RATE_HZ = 48000;

// The fake microphone plays this second of sound over and over.
const sound = join(SCRATCH, "microphone.wav");
writeFileSync(sound, wav(tones(RATE_HZ, RATE_HZ, [MICROPHONE_HZ, 0.5]), RATE_HZ));

export const fftd = await startFftd();
export const browser = await launch([
  "--use-fake-device-for-media-stream",
  `--use-file-for-fake-audio-capture=${sound}`,
]);

after(async () => {
  await browser.close();
  await fftd.stop();
});

/**
 * A test that starts on the analyser, with its first example drawn.
 * @param {string} title
 * @param {(page: import("playwright-core").Page) => Promise<void>} use
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export function pageTest(title, use, options) {
  test(title, () => withPage(browser, fftd.url, (page) => settle(page).then(() => use(page)), options));
}
