import DygraphClass, { dygraphs as library } from "dygraphs";

declare global {
  // dygraphs is loaded by a script element, not imported.
  const Dygraph: typeof DygraphClass;
  type Dygraph = DygraphClass;
  namespace dygraphs {
    type Area = library.Area;
    type Options = library.Options;
    type PerAxisOptions = library.PerAxisOptions;
  }

  // The audio thread's globals, which TypeScript's DOM library lacks.
  class AudioWorkletProcessor {
    readonly port: MessagePort;
  }
  function registerProcessor(name: string, processor: new () => AudioWorkletProcessor): void;
}
