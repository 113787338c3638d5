// Plays the selected stretch of a sound.
import { find } from "../dom.js";

/**
 * @typedef {object} Sound
 * @property {import("../charts/timeline.js").Stretch} stretch
 * @property {Blob} [file] The whole recording, if it is an audio file.
 * @property {() => Promise<Blob>} render Just the stretch, as a WAV.
 */

export class Player {
  #button = find("#play", HTMLButtonElement);
  /** @type {Sound | undefined} */
  #sound;
  /** @type {HTMLAudioElement | undefined} Exists from the click until the end. */
  #audio;

  /**
   * @param {(seconds: number | undefined) => void} onProgress
   * @param {(detail: string) => void} complain
   */
  constructor(onProgress, complain) {
    this.onProgress = onProgress;
    this.complain = complain;
    this.#button.addEventListener("click", () => (this.#audio ? this.#stop() : this.#sound && this.#play(this.#sound)));
  }

  /** @param {Sound} [sound] The same stretch again keeps playing. */
  offer(sound) {
    if (JSON.stringify(sound?.stretch) !== JSON.stringify(this.#sound?.stretch)) this.#stop();
    this.#sound = sound;
    this.#button.hidden = !sound;
  }

  /** @param {Sound} sound */
  async #play({ stretch, file, render }) {
    const audio = (this.#audio = new Audio());
    this.#button.textContent = "Stop";
    /** @type {(blob: Blob, startS: number) => Promise<void>} */
    const start = async (blob, startS) => {
      if (this.#audio !== audio) return;
      URL.revokeObjectURL(audio.src);
      audio.src = URL.createObjectURL(blob);
      audio.currentTime = stretch.min - startS;
      await audio.play();
      this.#follow(audio, startS, stretch.max);
    };
    const startRendered = async () => this.#audio === audio && start(await render(), stretch.min);
    try {
      // The server reads formats that a browser cannot play, such as AIFF.
      await (file ? start(file, 0).catch(startRendered) : startRendered());
    } catch (error) {
      if (this.#audio !== audio) return;
      this.#stop();
      this.complain(`The sound could not be played. ${error instanceof Error ? error.message : ""}`);
    }
  }

  /**
   * @param {HTMLAudioElement} audio
   * @param {number} startS Where in the recording its sound begins.
   * @param {number} endS
   */
  #follow(audio, startS, endS) {
    const report = () => {
      if (this.#audio !== audio) return;
      if (audio.ended || startS + audio.currentTime >= endS) this.#stop();
      else this.onProgress(startS + audio.currentTime);
    };
    const animate = () => {
      report();
      if (this.#audio === audio) requestAnimationFrame(animate);
    };
    // A hidden tab has no animation frames.
    audio.addEventListener("timeupdate", report);
    animate();
  }

  #stop() {
    this.#audio?.pause();
    URL.revokeObjectURL(this.#audio?.src ?? "");
    this.#audio = undefined;
    this.#button.textContent = "Play";
    this.onProgress(undefined);
  }
}
