// The microphone's latest few seconds, as raw 32-bit floats.

const HISTORY_SAMPLES = 2 ** 17;
const RECENT_SAMPLES = 2 ** 13;
/** Processing meant for calls would erase steady tones and change levels. */
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

export class Microphone {
  #ring = new Float32Array(HISTORY_SAMPLES);
  #received = 0;

  /**
   * @param {MediaStream} stream
   * @param {AudioContext} context
   */
  constructor(stream, context) {
    this.stream = stream;
    this.context = context;
  }

  /** Asks for permission, and resolves once there is enough sound to analyse. */
  static async open() {
    if (!navigator.mediaDevices) throw new Error("Browsers allow it only on https or localhost");
    const microphone = new Microphone(
      await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED }),
      new AudioContext(),
    );
    try {
      await microphone.#listen();
    } catch (error) {
      microphone.close();
      throw error;
    }
    return microphone;
  }

  async #listen() {
    await this.context.audioWorklet.addModule(new URL("capture.js", import.meta.url));
    const node = new AudioWorkletNode(this.context, "capture", {
      numberOfOutputs: 0,
      channelCount: 1,
      channelCountMode: "explicit",
    });
    this.context.createMediaStreamSource(this.stream).connect(node);
    await new Promise((resolve) => {
      node.port.onmessage = ({ data }) => {
        for (const sample of data) this.#ring[this.#received++ % HISTORY_SAMPLES] = sample;
        if (this.#received >= RECENT_SAMPLES) resolve(undefined);
      };
    });
  }

  #history() {
    const count = Math.min(HISTORY_SAMPLES, this.#received);
    const start = this.#received - count;
    return new Blob([new Float32Array(count).map((_, index) => this.#ring[(start + index) % HISTORY_SAMPLES])]);
  }

  /**
   * @param {boolean} isLive Live, the spectrum is of the last moment; otherwise of all that was kept.
   * @returns {import("./sources.js").Source}
   */
  source(isLive) {
    return {
      title: isLive ? "Microphone, live" : "Microphone, stopped",
      fileName: "microphone.f32",
      body: this.#history(),
      options: { dtype: "f32", sample_rate: String(this.context.sampleRate) },
      isSound: true,
      isLive,
    };
  }

  /** False once the device is unplugged or permission is withdrawn. */
  get isActive() {
    return this.stream.active;
  }

  close() {
    for (const track of this.stream.getTracks()) track.stop();
    this.context.close();
  }
}
