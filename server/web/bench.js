// The charts and tables, filled from a session: first the waveform, then the spectrum, then the spectrogram.
import { asShown, asTable, forScreen, maxHoldCall, signalCall, spectrogramCall, spectrumCall } from "./api/calls.js";
import { Problem, hasKey } from "./api/client.js";
import { spectrogramInDb, spectrumInDb } from "./api/decibels.js";
import { Legend } from "./charts/legend.js";
import { SpectrogramChart } from "./charts/spectrogram.js";
import { SpectrumChart } from "./charts/spectrum.js";
import { WaveformChart } from "./charts/waveform.js";
import { find } from "./dom.js";
import { FULL_SCALE, Levels } from "./levels.js";
import { LOOKS, LOWEST_SOUND_HZ, kindOf, lookIn } from "./looks.js";
import { CodePanel } from "./panels/code.js";
import { ColumnList } from "./panels/columns.js";
import { readDisplay, readOptions, setControls } from "./panels/controls.js";
import { clearMeasurements, showMeasurements } from "./panels/measurements.js";
import { Notices } from "./panels/notices.js";
import { Panel } from "./panels/panel.js";
import { PeakTable, peaksOf } from "./panels/peaks.js";
import { Player } from "./panels/player.js";
import { clearSummary, showSummary } from "./panels/summary.js";
import { soundOf } from "./sources/audible.js";
import { Units } from "./units.js";

/**
 * @typedef {import("./api/client.js").Call} Call
 * @typedef {import("./api/replies.js").Signal} Signal
 * @typedef {import("./api/replies.js").Spectrum} Spectrum
 * @typedef {import("./charts/timeline.js").Stretch} Stretch
 * @typedef {import("./charts/timeline.js").Timeline} Timeline
 * @typedef {import("./session.js").Session} Session
 *
 * @typedef {object} Pass One round of filling the page.
 * @property {Session} session
 * @property {import("./api/replies.js").Options} options
 * @property {AbortSignal} abort
 */

/** After any other refusal of the whole waveform, the spectrum of a selected stretch may still work. */
const FATAL_CODES = ["unauthorized", "unreachable", "foreign_reply", "not_found"];

export class Bench {
  #root = find("#bench", HTMLElement);
  #maxHoldButton = find("#max-hold", HTMLElement);
  #code = new CodePanel();
  /** @type {Timeline | undefined} */
  timeline;

  /**
   * @param {(settings: Record<string, import("./api/replies.js").Value>) => void} apply Sets controls, and refreshes.
   */
  constructor(apply) {
    /** @param {string} detail */
    const complain = (detail) => this.notices.complain(detail);
    /** @param {Stretch} [stretch] */
    const select = (stretch) => {
      const [start, end] = [stretch?.min, stretch?.max].map(
        (seconds) => (seconds && this.timeline?.write(seconds)) || "",
      );
      apply({ t_min: start, t_max: end });
    };
    this.notices = new Notices(apply);
    this.panels = {
      waveform: new Panel("waveform", complain),
      spectrum: new Panel("spectrum", complain),
      spectrogram: new Panel("spectrogram", complain),
    };
    this.charts = {
      waveform: new WaveformChart(select),
      spectrum: new SpectrumChart((min, max) => apply({ f_min: min, f_max: max })),
      spectrogram: new SpectrogramChart(select),
    };
    this.legend = new Legend(() => apply({}));
    this.columns = new ColumnList(apply);
    this.player = new Player((seconds) => this.charts.waveform.showPlayhead(seconds), complain);
    this.peaks = new PeakTable(
      (hertz) => this.charts.spectrum.zoomToPeak(hertz),
      (hertz) => this.charts.spectrum.markHarmonics(hertz),
      () => apply({ significant: false }),
    );
  }

  /** Marks what is on the screen as out of date. */
  markBusy() {
    for (const { root } of [{ root: this.#root }, ...Object.values(this.panels)]) root.ariaBusy = "true";
  }

  redraw() {
    for (const chart of Object.values(this.charts)) chart.draw();
  }

  /** @param {string} message Takes the spectrum's place. */
  clear(message) {
    this.#clearWaveform();
    this.#clearAnalysis(message);
    this.notices.clear();
    this.columns.clear();
    this.legend.setNames([]);
  }

  /** @param {Problem} problem One that leaves nothing to show. */
  fail(problem) {
    this.clear("");
    this.notices.showError(this.panels.spectrum.root, problem);
    this.#root.ariaBusy = "false";
  }

  /**
   * The call behind the spectrum on the screen.
   * @param {Session} session
   */
  spectrumCallOf(session) {
    return forScreen(spectrumCall(session.complete(readOptions())), readDisplay(0));
  }

  /**
   * @param {Session} session
   * @param {AbortSignal} abort
   */
  async fill(session, abort) {
    const pass = { session, options: session.complete(readOptions()), abort };
    const signal = await this.#fillWaveform(pass);
    if (signal instanceof Problem && FATAL_CODES.includes(signal.code)) {
      this.#code.show(session.source, [spectrumCall(pass.options)], hasKey() || signal.code === "unauthorized");
      return this.fail(signal);
    }
    const known = signal instanceof Problem ? undefined : signal;
    const spectrum = await this.#fillSpectrum(pass, known);
    if (spectrum && known) await this.#fillSpectrogram(pass, known, spectrum);
    else this.#clearSpectrogram();
    if (spectrum && signal instanceof Problem) this.notices.showFailure(this.panels.waveform.root, signal);
    this.#root.ariaBusy = "false";
  }

  #clearWaveform() {
    this.timeline = undefined;
    this.charts.waveform.clear();
    this.panels.waveform.markEmpty(" ");
    this.player.offer();
  }

  #clearSpectrogram() {
    this.charts.spectrogram.clear();
    this.panels.spectrogram.markEmpty(" ");
  }

  /** @param {string} message */
  #clearAnalysis(message) {
    this.charts.spectrum.clear();
    this.panels.spectrum.markEmpty(message);
    this.peaks.clear();
    clearMeasurements();
    clearSummary();
    this.#clearSpectrogram();
  }

  /**
   * @param {Pass} pass
   * @param {"waveform" | "spectrum" | "spectrogram"} name
   * @param {Call} call
   */
  #uncover({ session }, name, call) {
    this.panels[name].markShown(session.source.fileName, () => session.feed.get(asTable(call)));
  }

  /**
   * @param {Pass} pass
   * @returns {Promise<Signal | Problem>}
   */
  async #fillWaveform(pass) {
    const { session, options, abort } = pass;
    const call = signalCall(options, session.view(options));
    /** @type {Signal | Problem} */
    const signal = await session.ask("waveform", forScreen(call, {}), abort);
    if (signal instanceof Problem) {
      this.#clearWaveform();
      return signal;
    }
    const kind = kindOf(signal, session.source);
    if (kind !== session.kind) setControls({ ...LOOKS[kind], ...(!session.kind && lookIn(session.settings)) });
    session.kind = kind;
    session.liveRateHz = signal.sample_rate;

    const timeline = (this.timeline = session.timelineOf(signal));
    const selection = timeline.read(options);
    this.legend.setNames(signal.channels.map(({ name }) => name));
    this.#uncover(pass, "waveform", call);
    this.charts.waveform.show({ signal, channels: this.legend.shown, timeline, selection });
    this.columns.show(signal.read, !session.source.isLive);
    this.player.offer(soundOf(session, signal, call, selection ?? timeline.view));
    find("#zoom-selection", HTMLElement).hidden = !selection || Boolean(session.source.isLive);
    find("#select-all", HTMLElement).hidden = !session.zoom && !readOptions().t_min && !options.t_max;
    return signal;
  }

  /**
   * @param {Pass} pass
   * @param {Signal | undefined} signal
   * @param {Spectrum | import("./api/replies.js").Spectrogram} reply
   */
  #levelsOf({ session, options }, signal, reply) {
    /** @param {{name: string}} channel */
    const unitOf = ({ name }) =>
      session.kind === "sound" ? FULL_SCALE : signal?.channels.find((other) => other.name === name)?.unit;
    return new Levels(reply, reply.channels.map(unitOf), options);
  }

  /** @param {Pass} pass */
  #displayOf({ session, options }) {
    return readDisplay(session.kind === "sound" && !options.f_min ? LOWEST_SOUND_HZ : 0);
  }

  /**
   * @param {Pass} pass
   * @param {Signal | undefined} signal
   * @returns {Promise<Spectrum | undefined>}
   */
  async #fillSpectrum(pass, signal) {
    const { session, options, abort } = pass;
    const display = this.#displayOf(pass);
    const call = spectrumCall(options);
    /** @type {Spectrum | Problem} */
    const reply = await session.ask("spectrum", forScreen(call, display), abort);
    if (reply instanceof Problem) {
      this.#clearAnalysis("");
      this.notices.showError(this.panels.spectrum.root, reply);
      this.#code.show(session.source, [call], hasKey());
      return undefined;
    }
    const largest = await this.#largestLevels(pass, reply);
    const [spectrum, held] =
      display.level === "db" ? [spectrumInDb(reply), largest && spectrumInDb(largest)] : [reply, largest];
    const [units, levels] = [new Units(spectrum), this.#levelsOf(pass, signal, spectrum)];
    const channels = this.legend.shownAmong(spectrum.channels.map(({ name }) => name));
    const peaks = peaksOf(spectrum, channels);
    const listsAll = (options.significant ?? options.auto) !== "true";

    showSummary(spectrum, display, this.notices);
    this.#uncover(pass, "spectrum", asShown(call, display));
    this.charts.spectrum.show({
      spectrum,
      held,
      channels,
      peaks,
      display,
      levels,
      isLive: Boolean(session.source.isLive),
    });
    this.peaks.show(peaks, units, levels, { ...display, hasOneChannel: spectrum.channels.length === 1, listsAll });
    showMeasurements(spectrum, channels, units, levels);
    return reply;
  }

  /**
   * What max hold shows, if it is on: of a live view so far, or of a recording's segments.
   * @param {Pass} pass
   * @param {Spectrum} spectrum
   * @returns {Promise<Spectrum | undefined>}
   */
  async #largestLevels(pass, spectrum) {
    const { session, options, abort } = pass;
    if (this.#maxHoldButton.ariaPressed !== "true") return undefined;
    if (session.source.isLive) return session.maxHold.add(spectrum);
    const reply = await session.ask("held", forScreen(maxHoldCall(options, spectrum), this.#displayOf(pass)), abort);
    return reply instanceof Problem || reply.channels.length !== spectrum.channels.length ? undefined : reply;
  }

  /**
   * @param {Pass} pass
   * @param {Signal} signal
   * @param {Spectrum} spectrum
   */
  async #fillSpectrogram(pass, signal, spectrum) {
    const { session, options, abort } = pass;
    const { source } = session;
    const display = this.#displayOf(pass);
    const screen = { ...display, isLive: source.isLive, channelCount: spectrum.channels.length };
    const call = spectrogramCall(options, session.view(options), signal.n, spectrum);
    const shownCalls = [spectrumCall(options), call].map((each) => forScreen(asShown(each, display), screen));
    this.#code.show(source, shownCalls, hasKey() || Boolean(source.stream?.token));
    const answer = await session.ask("spectrogram", forScreen(call, screen), abort);
    if (answer instanceof Problem || !this.timeline) {
      this.#clearSpectrogram();
      return this.notices.showFailure(this.panels.spectrogram.root, answer);
    }
    const reply = display.level === "db" ? spectrogramInDb(answer) : answer;
    this.#uncover(pass, "spectrogram", asShown(call, display));
    this.charts.spectrogram.show({
      reply,
      display,
      levels: this.#levelsOf(pass, signal, reply),
      timeline: this.timeline,
      selection: this.timeline.read(options),
      isWaterfall: Boolean(source.isLive),
    });
  }
}
