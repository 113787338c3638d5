// usage: node screenshot.js FILE.png
// Takes the README's picture of the analyser.
import { launch, settle, withPage } from "./browser.js";
import { startFftd } from "./servers.js";

const fftd = await startFftd();
const browser = await launch();
const look = { colorScheme: "dark", viewport: { width: 1340, height: 850 }, deviceScaleFactor: 1.5, bypassCSP: true };
await withPage(
  browser,
  fftd.url,
  async (page) => {
    // The page uses the system's font; this makes the picture the same on any system.
    await page.addStyleTag({ content: "body { font-family: Inter }" });
    await page.getByRole("button", { name: "Full range" }).dispatchEvent("click");
    await settle(page);
    await page.screenshot({ path: process.argv[2] });
  },
  look,
);
await browser.close();
await fftd.stop();
