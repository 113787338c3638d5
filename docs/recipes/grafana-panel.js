// For the Charts function of Grafana's Business Charts panel: draws the spectrum of whatever the panel's queries give.

/**
 * @typedef {{name: string, values: number[], peaks: {frequency: number, period: number, value: number}[]}} Channel
 * @param {object[]} frames
 */
// @ts-expect-error It is unused until you add the last line: return spectrumChart(context.panel.data.series);
async function spectrumChart(frames) {
  const response = await fetch("http://localhost:8080/spectrum?auto", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    // A field's `state` refers back to its frame, which JSON cannot hold.
    body: JSON.stringify(frames, (key, value) => (key === "state" && typeof value === "object" ? undefined : value)),
  });
  /** @type {{frequency: number[], channels: Channel[], warnings?: {detail: string}[], detail?: string}} */
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.detail);
  return {
    title: { subtext: reply.warnings?.map(({ detail }) => detail).join("\n") },
    legend: { bottom: 0 },
    tooltip: { trigger: "axis" },
    xAxis: { type: "log", name: "Period (h)", inverse: true },
    yAxis: { name: "Amplitude" },
    series: reply.channels.map(({ name, values, peaks }) => ({
      name,
      type: "line",
      showSymbol: false,
      data: reply.frequency.flatMap((hertz, bin) => (hertz > 0 ? [[1 / hertz / 3600, values[bin]]] : [])),
      markPoint: {
        data: peaks.map(({ period, value }) => ({ coord: [period / 3600, value], value: (period / 3600).toFixed(1) })),
      },
    })),
  };
}
