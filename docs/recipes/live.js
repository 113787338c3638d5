// A page on any origin that draws the last two seconds of the stream "pump", ten times a second.

const statusLine = /** @type {HTMLElement} */ (document.getElementById("status"));
const chart = /** @type {HTMLCanvasElement} */ (document.getElementById("chart"));

/** @param {{values: number[], peaks: {frequency: number, value: number}[]}} channel */
function draw({ values, peaks: [peak] }) {
  statusLine.textContent = peak ? `${peak.value.toFixed(2)} at ${peak.frequency.toFixed(1)} Hz` : "No peak";
  const context = /** @type {CanvasRenderingContext2D} */ (chart.getContext("2d"));
  const top = Math.max(...values);
  context.reset();
  values.forEach((value, bin) => context.lineTo((chart.width * bin) / values.length, chart.height * (1 - value / top)));
  context.stroke();
}

// If the server has a key, add &token=… from the stream's description.
const events = new EventSource("http://localhost:8080/streams/pump/spectrum?t_min=-2&max_points=500");
events.onmessage = (/** @type {MessageEvent} */ event) => draw(JSON.parse(event.data).channels[0]);
events.addEventListener("problem", (/** @type {MessageEvent} */ event) => {
  statusLine.textContent = JSON.parse(event.data).detail;
});
events.onerror = () => (statusLine.textContent = events.readyState === EventSource.CLOSED ? "Refused" : "Reconnecting");
