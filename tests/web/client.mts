// A program on the types that openapi-typescript generates. client.test.js compiles and runs it.
import createClient from "openapi-fetch";
import type { paths } from "./fftd.js";

export async function useClient(baseUrl: string) {
  // A list in the query is separated by commas; this client would otherwise repeat the key.
  const client = createClient<paths>({ baseUrl, querySerializer: { array: { style: "form", explode: false } } });
  const samples = Array.from({ length: 64 }, (_, index) => 3 * Math.sin((2 * Math.PI * index) / 4));

  const spectrum = await client.POST("/spectrum", {
    params: { query: { sample_rate: 64, bands: ["1", "10", "30"] } },
    body: { samples },
  });
  if (!spectrum.data || typeof spectrum.data === "string" || Array.isArray(spectrum.data))
    throw new Error("no spectrum");
  const [{ peaks, bands }] = spectrum.data.channels;

  const bins = await client.POST("/fft", { params: { query: { sides: "one" } }, body: [1, 2, 3, 4] });
  if (typeof bins.data !== "object") throw new Error("no bins");
  const signal = await client.POST("/ifft", { body: bins.data });
  if (typeof signal.data !== "object") throw new Error("no signal");

  // @ts-expect-error: the types know each option's words.
  const { error } = await client.POST("/spectrum", { params: { query: { scale: "loud" } }, body: samples });

  return {
    peakHz: peaks[0].frequency.toFixed(2),
    bandRms: bands?.[1].rms.toFixed(2),
    samples: signal.data.samples,
    code: error?.code,
  };
}
