// The analyser: whenever the data or a setting changes, fills the page again.
import { setKey } from "./api/client.js";
import { Bench } from "./bench.js";
import { find } from "./dom.js";
import { goToControl, readOptions, resetControls, setControls, watchControls } from "./panels/controls.js";
import { Session } from "./session.js";
import { Sources } from "./sources/sources.js";
import { setUpTheme } from "./theme.js";
import { showLink, watch } from "./watch.js";

const DISTORTION_ORDERS = "10";

const bench = new Bench(apply);
const pauseButton = find("#pause", HTMLElement);
/** @type {Session} */
let session;
let running = new AbortController();

/** Abandons the analysis under way. */
function invalidate() {
  running.abort();
  bench.markBusy();
}

async function refresh() {
  invalidate();
  const { signal } = (running = new AbortController());
  const { title, stream } = session.source;
  find("#source-name", HTMLElement).textContent = title;
  pauseButton.ariaPressed = String(session.isPaused);
  try {
    await (stream ? watch(bench, session, stream, signal) : bench.fill(session, signal));
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/** Levels that were held under other settings cannot be compared with the new ones. */
function restart() {
  session.maxHold.clear();
  refresh();
}

/** @param {Record<string, import("./api/replies.js").Value>} settings */
function apply(settings) {
  setControls(settings);
  restart();
}

/** @type {Record<string, (button: HTMLElement) => void>} By the button's id. */
const ACTIONS = {
  "max-hold"(button) {
    button.ariaPressed = String(button.ariaPressed !== "true");
    restart();
  },
  "zoom-selection"() {
    session.zoom = bench.timeline?.read(readOptions());
    refresh();
  },
  "select-all"() {
    session.zoom = undefined;
    apply({ t_min: "", t_max: "" });
  },
  pause() {
    session.isPaused = !session.isPaused;
    refresh();
  },
  distortion: () => apply({ harmonics: readOptions().harmonics ? "" : DISTORTION_ORDERS }),
  "more-reading": () => goToControl("time_column"),
};
for (const [id, action] of Object.entries(ACTIONS)) {
  const button = find(`#${id}`, HTMLElement);
  button.addEventListener("click", () => action(button));
}

const sources = new Sources({
  open(source, settings) {
    session?.feed.close();
    session = new Session(source, settings ?? {});
    resetControls(settings);
    showLink(source.stream);
    bench.clear("Analysing…");
    return refresh();
  },
  update(source) {
    running.abort();
    session.replaceData(source);
    return refresh();
  },
  wait: invalidate,
  complain: (detail) => bench.notices.complain(detail),
});

watchControls(restart, invalidate);
find("#key-form", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  setKey(find("#key", HTMLInputElement).value.trim());
  refresh();
});
addEventListener("pagehide", () => session.feed.close());
setUpTheme(() => bench.redraw());
sources.openFirst();
