// Getting data into the analyser.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { request as forward } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { download, openFile, paste, peakRows, settle, withPage } from "./browser.js";
import { SCRATCH, run, startFftd, startServer } from "./servers.js";
import { mainsCsv, tones, wav } from "./signals.js";
import { MICROPHONE_HZ, browser, fftd, pageTest } from "./suite.js";

const MAINS_PEAK = ["volts", "50 Hz", "20 ms", "6.0 dB"];

/** How many different colours a panel's chart shows. */
function colourCount(page, panel) {
  return page
    .locator(panel === "#spectrum" ? "#spectrum .plot canvas" : `${panel} .painting`)
    .first()
    .evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return new Set(new Uint32Array(data.buffer)).size;
    });
}

pageTest("the page opens on an example, plotted", async (page) => {
  assert.deepEqual((await peakRows(page))[0], ["motor", "29.5 Hz", "33.9 ms", "0.0 dB"]);
  assert.equal(await page.locator(".peak-label").first().textContent(), "29.5 Hz");
  assert.ok((await colourCount(page, "#spectrum")) > 100);
  assert.ok((await colourCount(page, "#spectrogram")) > 100);
  assert.match(await page.locator("#colour-bar").textContent(), /−40 dB/);
  assert.equal(await page.locator(".notice").count(), 0);
});

pageTest("each other example shows what it was made of", async (page) => {
  const expected = {
    "Tide gauge": [2, /^12\.42 h$/],
    "Server load": [2, /^24 h$/],
    "Plucked notes": [1, /^440 Hz$/],
    "Radio I/Q": [1, /^−7\.5 kHz$/],
  };
  for (const [title, [column, text]] of Object.entries(expected)) {
    await page.getByLabel("Example").selectOption({ label: `Example: ${title}` });
    assert.match((await peakRows(page))[0][column], text, title);
    assert.ok((await colourCount(page, "#spectrogram")) > 20, title);
  }
});

pageTest("a CSV and then a WAV give their peaks", async (page) => {
  await openFile(page, "mains.csv", mainsCsv());
  assert.deepEqual(await peakRows(page), [MAINS_PEAK]);
  await page.getByLabel("Sample rate").fill("2k");
  assert.equal((await peakRows(page))[0][1], "100 Hz");
  // The rate typed for the last file must not override this one's header.
  await openFile(page, "tone.wav", wav(tones(44100, 44100, [440, 0.5]), 44100));
  assert.deepEqual((await peakRows(page))[0], ["1", "440 Hz", "2.273 ms", "−6.0 dBFS"]);
});

pageTest(
  "a file can be dropped, and text pasted straight onto the page",
  async (page) => {
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "dropped.csv"));
      return transfer;
    }, mainsCsv());
    await page.dispatchEvent("#spectrum", "drop", { dataTransfer });
    assert.deepEqual(await peakRows(page), [MAINS_PEAK]);
    await page.evaluate((text) => navigator.clipboard.writeText(text), mainsCsv("pasted"));
    await page.keyboard.press("ControlOrMeta+V");
    await page.getByText("Pasted data").waitFor();
    assert.equal((await peakRows(page))[0][0], "pasted");
  },
  { permissions: ["clipboard-write"] },
);

pageTest("pasted numbers are read with any separator, and the page asks for their rate", async (page) => {
  for (const separator of [", ", " ", "\n", "\t"]) {
    await paste(
      page,
      tones(64, 8, [1, 1])
        .map((value) => value.toFixed(6))
        .join(separator),
    );
    assert.deepEqual((await peakRows(page))[0].slice(1, 3), ["0.125", "8 samples"], JSON.stringify(separator));
  }
  assert.match(await page.locator("#notices").textContent(), /cycles per sample/);
  await page.getByLabel("Sample rate").fill("3 h");
  assert.equal((await peakRows(page))[0][2], "24 h");
});

pageTest("tiny, flat and extreme signals are drawn without a fault", async (page) => {
  for (const text of ["[5]", "[1,2]", "[0,0,0,0,0,0,0,0]", "[1e150,0,-1e150,0]", "[1e-150,0,-1e-150,0]"]) {
    await paste(page, text);
    for (const axis of ["Linear", "Log", "dB"]) {
      await page.getByRole("radiogroup", { name: "Level" }).getByLabel(axis).check();
      await settle(page);
      assert.doesNotMatch(await page.locator("#bench").innerText(), /NaN|Infinity|undefined/, `${text} ${axis}`);
    }
  }
});

pageTest("markup in a file's or a channel's name stays text", async (page) => {
  const name = `<img src=x onerror="document.title='run'"><b>&amp;`;
  await openFile(page, "<i>file.csv", mainsCsv(name));
  await page.locator("#spectrum .plot").hover();
  assert.equal((await peakRows(page))[0][0], name);
  assert.equal(await page.locator("#legend").textContent(), name);
  await page.getByText("Reading the data").click();
  await page.getByRole("textbox", { name: "Channels", exact: true }).fill("<i>absent");
  await settle(page);
  assert.match(await page.locator("[data-option=channel] .notice").textContent(), /<i>absent/);
  assert.equal(await page.locator("main img, main i").count(), 0);
  assert.equal(await page.title(), "fftd analyser");
});

pageTest(
  "the microphone gives a live spectrum, which stays when it is stopped",
  async (page) => {
    const button = page.locator("#microphone");
    await button.click();
    await page.locator("#peak-list tbody tr:first-child", { hasText: `${MICROPHONE_HZ / 1000} kHz` }).waitFor();
    for (let update = 0; update < 3; update++) await page.waitForResponse(/spectrogram/);
    await button.click();
    await page.getByText("Microphone, stopped").waitFor();
    const [[, frequency]] = await peakRows(page);
    // A busy machine drops blocks of sound, which blurs the tone.
    assert.ok(Math.abs(parseFloat(frequency) * 1000 - MICROPHONE_HZ) < 20, frequency);
    assert.equal((await download(page, "save microphone.f32")).bytes.length % Float32Array.BYTES_PER_ELEMENT, 0);
  },
  { permissions: ["microphone"] },
);

pageTest(
  "a refused microphone is explained",
  async (page) => {
    await page.getByRole("button", { name: "Microphone" }).click();
    assert.match(await page.getByRole("alert").textContent(), /microphone could not be turned on/);
    await page.locator("#microphone[aria-pressed=false]").waitFor();
  },
  { permissions: [] },
);

pageTest("a large upload shows its progress", async (page) => {
  const network = await page.context().newCDPSession(page);
  const throttle = (uploadThroughput) =>
    network.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    });
  await network.send("Network.enable");
  await throttle(200_000);
  const opened = openFile(page, "long.wav", wav(tones(2 ** 20, 8192, [1000, 0.5]), 8192));
  await page.getByText(/Sending 2\.1 MB: [1-9]\d? %/).waitFor();
  await throttle(-1);
  await opened;
  assert.equal(parseFloat((await peakRows(page))[0][1]), 1);
  assert.ok(await page.locator("#upload").isHidden());
});

test("a server with a key makes the page ask for it", async (context) => {
  const guarded = await startFftd([], { FFTD_API_KEY: "open-sesame" });
  context.after(guarded.stop);
  await withPage(browser, guarded.url, async (page) => {
    const enter = async (key) => {
      await page.getByLabel("API key").fill(key);
      await page.keyboard.press("Enter");
      await settle(page);
    };
    await enter("wrong €");
    assert.match(await page.locator("#key-form .notice").textContent(), /wrong/);
    await enter("open-sesame");
    assert.equal((await peakRows(page))[0][1], "29.5 Hz");
    assert.equal(await page.locator(".notice").count(), 0);
  });
});

test("behind a path prefix the page and the reference work, and a proxy's error is explained", async (context) => {
  const prefix = "/tools/fft";
  let isUp = true;
  const proxy = await startServer((request, response) => {
    if (!isUp || !request.url.startsWith(`${prefix}/`))
      return request.resume().on("end", () => response.writeHead(502).end());
    const { method, headers } = request;
    const relay = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    request.pipe(forward(fftd.url + request.url.slice(prefix.length), { method, headers }, relay));
  });
  context.after(proxy.stop);
  await withPage(browser, `${proxy.url}${prefix}/reference`, async (page) => {
    const spectrum = await page.locator("#route-spectrum").innerText();
    assert.match(spectrum, /overlap\s+number ≥ 0, < 1; default 0\.5/);
    assert.ok(spectrum.includes(`curl '${proxy.url}${prefix}/spectrum'`));
    assert.match(await page.locator("#errors").innerText(), /not_power_of_two/);
    assert.doesNotMatch(await page.locator("main").innerText(), /undefined|\[object/);

    await page.getByRole("link", { name: "Analyser", exact: true }).click();
    assert.equal((await peakRows(page))[0][1], "29.5 Hz");
    assert.equal(
      await page.getByRole("link", { name: "API reference" }).evaluate((link) => link.pathname),
      `${prefix}/reference`,
    );
    isUp = false;
    await paste(page, "[1,2,3]");
    assert.match(await page.getByRole("alert").textContent(), /status 502/);
  });
});

pageTest("M4A and WebM voice notes are decoded by the browser, and a broken one is explained", async (page) => {
  for (const [name, codec] of Object.entries({ "note.m4a": "aac", "note.webm": "libopus" })) {
    await run("ffmpeg", ["-f", "lavfi", "-i", "aevalsrc=0.5*sin(2*PI*440*t):d=2", "-c:a", codec, name]);
    await openFile(page, name, readFileSync(join(SCRATCH, name)));
    const [[, frequency, , level]] = await peakRows(page);
    assert.equal(Math.round(parseFloat(frequency)), 440, name);
    assert.match(level, /^−(5\.[89]|6\.[012]) dBFS$/, name);
  }
  await openFile(page, "cut.m4a", readFileSync(join(SCRATCH, "note.m4a")).subarray(0, 200));
  assert.match(await page.locator("#spectrum .message").textContent(), /ffmpeg/);
});
