// The analyser: whenever the data or a setting changes, asks for the spectrum and then the spectrogram.
import { forScreen, spectrogramCall, spectrumCall } from "./calls.js";
import { Problem } from "./client.js";
import { CodePanel } from "./code.js";
import { readDisplay, readOptions, resetControls, setControls, showFoundRate, watchControls } from "./controls.js";
import { find } from "./dom.js";
import { complain, showError, showFailure, showWarnings } from "./notices.js";
import { Panel, readKey } from "./panel.js";
import { Sources } from "./sources.js";
import { SpectrogramChart } from "./spectrogram.js";
import { SpectrumChart } from "./spectrum.js";
import { setUpTheme } from "./theme.js";
import { Units, formatCount } from "./units.js";

/**
 * @typedef {import("./sources.js").Source} Source
 * @typedef {import("./client.js").Spectrum} Spectrum
 */

const NO_RATE = {
  code: "no_rate",
  option: "sample_rate",
  detail:
    "The data gives no rate, so frequencies are in cycles per sample. Enter the rate, or the time between samples.",
};

const bench = find("#bench", HTMLElement);
const facts = find("#source-facts", HTMLElement);
/** @type {Panel<Spectrum>} */
const spectrumPanel = new Panel("spectrum");
/** @type {Panel<import("./client.js").Spectrogram>} */
const spectrogramPanel = new Panel("spectrogram");
const codePanel = new CodePanel();
const spectrogramChart = new SpectrogramChart();
const spectrumChart = new SpectrumChart((min, max) => {
  setControls({ f_min: min, f_max: max });
  refresh();
});

/** @type {Source} */
let source;
let running = new AbortController();
/** The rate for which hertz or periods were last chosen; the user's own choice stands until it changes. */
let labelledRate = NaN;

/** @param {Spectrum} spectrum */
function describe(spectrum) {
  const units = new Units(spectrum);
  facts.textContent = [
    formatCount(spectrum.n, "sample"),
    units.hasRate && units.duration(spectrum.n / spectrum.sample_rate),
    `resolution ${units.frequency(spectrum.resolution)}`,
    spectrum.segments > 1 && `average of ${formatCount(spectrum.segments, "segment")}`,
  ]
    .filter(Boolean)
    .join(" · ");
  showFoundRate(spectrum);
  const warnings = spectrum.warnings ?? [];
  showWarnings(units.hasRate ? warnings : [...warnings, NO_RATE]);
  // Few people think in microhertz.
  if (spectrum.sample_rate !== labelledRate) setControls({ labels: spectrum.sample_rate < 1 ? "period" : "frequency" });
  labelledRate = spectrum.sample_rate;
}

/** @param {string} message Takes the spectrum's place. */
function clearCharts(message) {
  facts.replaceChildren();
  spectrumChart.clear();
  spectrogramChart.clear();
  spectrumPanel.markEmpty(message);
  spectrogramPanel.markEmpty(" ");
}

/**
 * @param {Source} data
 * @param {AbortSignal} signal
 */
async function analyse(data, signal) {
  const options = readOptions();
  const needsKey = readKey() !== "";
  const first = spectrumCall(data, options);
  let spectrum;
  try {
    spectrum = await spectrumPanel.fetch(forScreen(first, readDisplay()), signal);
  } catch (error) {
    if (signal.aborted || !(error instanceof Problem)) throw error;
    clearCharts("");
    showError(spectrumPanel.root, error);
    codePanel.show(data, [first], needsKey || error.code === "unauthorized");
    return;
  }
  describe(spectrum);
  const display = readDisplay();
  const second = spectrogramCall(data, options, spectrum);
  spectrumPanel.markShown(first, data.fileName);
  spectrumChart.show(spectrum, display, data.history !== undefined);
  const thinnedSecond = forScreen(second, { ...display, channelCount: spectrum.channels.length });
  codePanel.show(data, [forScreen(first, display), thinnedSecond], needsKey);
  try {
    const spectrogram = await spectrogramPanel.fetch(thinnedSecond, signal);
    spectrogramPanel.markShown(second, data.fileName);
    spectrogramChart.show(spectrogram, display);
  } catch (error) {
    if (signal.aborted || !(error instanceof Problem)) throw error;
    spectrogramChart.clear();
    spectrogramPanel.markEmpty("");
    showFailure(spectrogramPanel.root, error);
  }
}

/** Abandons the analysis under way, and marks what is on the screen as out of date. */
function invalidate() {
  running.abort();
  for (const region of [bench, spectrumPanel.root, spectrogramPanel.root]) region.ariaBusy = "true";
}

async function refresh() {
  invalidate();
  const { signal } = (running = new AbortController());
  find("#source-name", HTMLElement).textContent = source.title;
  try {
    await analyse(source, signal);
    bench.ariaBusy = "false";
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

const sources = new Sources({
  open(newSource, settings) {
    source = newSource;
    labelledRate = NaN;
    resetControls(settings);
    showWarnings([]);
    clearCharts("Analysing…");
    return refresh();
  },
  update(newSource) {
    source = newSource;
    return refresh();
  },
  segment: () => Math.floor(Number(readOptions().segment)) || 0,
  complain,
});

watchControls(refresh, invalidate);
find("#key-form", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  refresh();
});
setUpTheme(() => {
  spectrumChart.draw();
  spectrogramChart.draw();
});
sources.openExample(0);
