// The server's remarks, reworded for someone who has controls in front of them, not a query string.
import { FIELDS, isField, labelOfValue } from "../api/fields.js";

/** The user's own names and cells, which are never reworded. */
const QUOTED = /"[^"]*"|`[^`]*`/g;
/** Stands in for one of those meanwhile. It is in Unicode's private area. */
const PLACEHOLDER = "\ue000";
/** A sentence about the means of sending, which the page looks after. */
const FOR_PROGRAMS = /\bcurl\b|--[a-z]+-[a-z]|Content-(Type|Encoding)|Authorization|\b(POST|PUT|GET)\b|\btoken=/;
const SETTING = /\b(?:([Ss]ay|[Uu]se|[Gg]ive|[Aa]dd) )?([a-z_]+)=((?:[^\s,;]|,(?=\S))*[^\s,;.])/g;
/** A name with an underscore is always an option. A plain word is one only where it is asked for. */
const BARE_NAME =
  /\b[a-z]+_[a-z]+\b|(?<=\b(?:[Gg]ive|[Ss]ay|[Ll]eave out|name it in|with|as) )[a-z]+(?=[.,:]| to | and |$)/g;
const HERTZ = /(?<![\w.])\d[\d.]*(?:e[-+]\d+)? Hz/g;

/** @param {string} name */
export function controlName(name) {
  return `“${FIELDS[name].label}”`;
}

/**
 * @param {string} detail
 * @param {(hertz: number) => string} [writeFrequency] As the chart does.
 * @returns {{text: string, options: string[]}} With the options that it mentions.
 */
export function reword(detail, writeFrequency) {
  /** @type {string[]} */
  const options = [];
  const quotes = detail.match(QUOTED) ?? [];
  /** @param {string} name */
  const mention = (name) => {
    options.push(name);
    return controlName(name);
  };
  /** @type {(whole: string, verb: string | undefined, name: string, value: string) => string} */
  const rewordSetting = (whole, verb, name, value) => {
    if (!isField(name)) return whole;
    const [control, shown] = [mention(name), labelOfValue(name, value)];
    return verb ? `${/^[A-Z]/.test(verb) ? "Set" : "set"} ${control} to ${shown}` : `${control}: ${shown}`;
  };
  let quoteCount = 0;
  const sentences = detail
    .replace(QUOTED, PLACEHOLDER)
    .split(/(?<=\.) (?=[A-Z\ue000])/)
    .map((sentence) => ({
      isForPrograms: FOR_PROGRAMS.test(sentence),
      text: sentence
        .replace(HERTZ, (text) => writeFrequency?.(parseFloat(text)) ?? text)
        .replace(SETTING, rewordSetting)
        .replace(BARE_NAME, (name) => (isField(name) ? mention(name) : name))
        .replace(/\b([Ss])ay (?=“)|\b([Gg])ive (?=“)/g, (verb) => (/^[A-Z]/.test(verb) ? "Set " : "set "))
        .replace(/(?<= |^)\/(spectrum|spectrogram)\b/g, "the $1")
        .replace(/(?<= |^)\/signal\b/g, "the waveform")
        .replaceAll(PLACEHOLDER, () => quotes[quoteCount++]?.replace(/^`|`$/g, '"') ?? PLACEHOLDER),
    }));
  const kept = sentences.filter(({ isForPrograms }) => !isForPrograms);
  return { text: (kept.length > 0 ? kept : sentences).map(({ text }) => text).join(" "), options };
}
