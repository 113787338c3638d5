// A dashboard on any origin that gets its spectra from fftd.

const FFTD = "http://localhost:8080";
const RATE_HZ = 1000;

// Stands in for your data: 50 Hz at amplitude 3, and 120 Hz at amplitude 1.
const samples = new Float32Array(4 * RATE_HZ).map((_, index) => {
  const turns = (2 * Math.PI * index) / RATE_HZ;
  return 3 * Math.sin(50 * turns) + Math.sin(120 * turns);
});

/**
 * @param {Record<string, string>} options
 * @param {string} contentType
 * @param {BodyInit} body
 */
async function postSpectrum(options, contentType, body) {
  const query = new URLSearchParams({ sample_rate: String(RATE_HZ), ...options });
  const response = await fetch(`${FFTD}/spectrum?${query}`, {
    method: "POST",
    headers: { "Content-Type": contentType },
    body,
  });
  if (!response.ok) throw new Error((await response.json()).detail);
  return response;
}

/** @param {string} segment */
async function showFromJson(segment) {
  const response = await postSpectrum({ segment }, "application/json", JSON.stringify({ samples: [...samples] }));
  const [{ values, peaks }] = (await response.json()).channels;
  show("json", values, peaks[0]);
}

/** @param {string} segment */
async function showFromBinary(segment) {
  const options = { segment, dtype: "f32", format: "binary", out_dtype: "f32" };
  const response = await postSpectrum(options, "application/octet-stream", samples);
  // The frequencies come first, then each channel. X-FFT-Shape gives their lengths.
  const binCount = Number(response.headers.get("X-FFT-Shape")?.split(",")[0]);
  const numbers = new Float32Array(await response.arrayBuffer());
  const [frequency, values] = [numbers.subarray(0, binCount), numbers.subarray(binCount)];
  const top = values.reduce((best, value, bin) => (value > values[best] ? bin : best), 0);
  show("binary", values, { frequency: frequency[top], value: values[top] });
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} name
 * @param {number[] | Float32Array} values
 * @param {{frequency: number, value: number}} [peak]
 */
function show(name, values, peak) {
  byId(`${name}-peak`).textContent = peak ? `${peak.value.toFixed(2)} at ${peak.frequency.toFixed(1)} Hz` : "No peak";
  const canvas = /** @type {HTMLCanvasElement} */ (byId(`${name}-chart`));
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.reset();
  values.forEach((value, bin) =>
    context.lineTo((canvas.width * bin) / values.length, canvas.height * (1 - value / (peak?.value ?? 1))),
  );
  context.stroke();
}

function refresh() {
  const segment = /** @type {HTMLInputElement} */ (byId("segment")).value;
  byId("error").textContent = "";
  Promise.all([showFromJson(segment), showFromBinary(segment)]).catch(
    (error) => (byId("error").textContent = error.message),
  );
}

byId("segment").addEventListener("change", refresh);
refresh();
