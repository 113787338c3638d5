// Sound that the browser decodes or plays, carried as WAV.

/** What WebM always holds, and M4A usually. The browser converts any other rate to it. */
const DECODING_RATE_HZ = 48000;
const WAV_HEADER_BYTES = 44;
const FULL_SCALE = 2 ** 15;

/**
 * 16 bits, which is finer than the compressed sound that it stands in for.
 * @param {ArrayLike<number>[]} channels Between -1 and 1.
 * @param {number} rateHz
 */
export function wavOf(channels, rateHz) {
  const frameBytes = channels.length * Int16Array.BYTES_PER_ELEMENT;
  const samples = new Int16Array(channels.length * channels[0].length);
  channels.forEach((values, channel) => {
    for (let frame = 0; frame < values.length; frame++) {
      const sample = Math.round(values[frame] * FULL_SCALE);
      samples[frame * channels.length + channel] = Math.max(-FULL_SCALE, Math.min(sample, FULL_SCALE - 1));
    }
  });
  const [pcm, bits, formatBytes] = [1, 16, 16];
  return new Blob([
    ...["RIFF", Uint32Array.of(WAV_HEADER_BYTES - 8 + samples.byteLength), "WAVE"],
    ...["fmt ", Uint32Array.of(formatBytes), Uint16Array.of(pcm, channels.length)],
    ...[Uint32Array.of(rateHz, rateHz * frameBytes), Uint16Array.of(frameBytes, bits)],
    ...["data", Uint32Array.of(samples.byteLength), samples],
  ]);
}

/**
 * Whether it is an MP4 (M4A) or a Matroska (WebM) file, which the server does not read.
 * @param {Blob} file
 */
export async function needsBrowser(file) {
  const start = String.fromCharCode(...new Uint8Array(await file.slice(0, 8).arrayBuffer()));
  return start.slice(4) === "ftyp" || start.startsWith("\x1a\x45\xdf\xa3");
}

/**
 * Rejects if the browser lacks the codec.
 * @param {Blob} file
 */
export async function decodeToWav(file) {
  const sound = await new OfflineAudioContext(1, 1, DECODING_RATE_HZ).decodeAudioData(await file.arrayBuffer());
  const channels = Array.from({ length: sound.numberOfChannels }, (_, channel) => sound.getChannelData(channel));
  return wavOf(channels, sound.sampleRate);
}
