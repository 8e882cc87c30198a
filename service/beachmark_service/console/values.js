// A request as data: places in it, and its values as the text that people type.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const STRING = /"(?:[^"\\]|\\.)*"/g;
const KEY = new RegExp(`${STRING.source}\\s*(:?)`, "g");

export const isObject = (value) => typeof value === "object" && value !== null;
export const isTable = (value) => isObject(value) && ["columns", "dataset", "file"].some((name) => Object.hasOwn(value, name));
export const pointer = (steps) => steps.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

/** Every table in a request, with its steps. The keys of labels are the user's own words. */
export function* tables(node, steps = []) {
  if (steps.length && isTable(node)) yield [steps, node];
  else if (isObject(node)) {
    for (const [name, child] of Object.entries(node)) if (name !== "labels") yield* tables(child, [...steps, name]);
  }
}

/** As an own property, whatever its name. */
export function put(node, name, value) {
  if (Array.isArray(node)) node[name] = value;
  else Object.defineProperty(node, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Refuses what JSON.parse would silently lose or misread. */
export function parseJson(text) {
  let keys = 0;
  const value = JSON.parse(text, (name, item) => {
    if (typeof item === "number" && !Number.isFinite(item)) throw new SyntaxError("A number is too large.");
    if (isObject(item) && !Array.isArray(item)) keys += Object.keys(item).length;
    return item;
  });
  if (keys < [...text.matchAll(KEY)].filter((match) => match[1]).length) throw new SyntaxError("A field is given twice.");
  for (const [list] of text.replace(STRING, '""').matchAll(/\[[^[\]{}]*\]/g)) {
    const tight = list.match(/(?<![.\d])\d+,\d+/);
    if (tight && /,\s/.test(list)) throw new SyntaxError(`${tight[0]} may be one number or two. Write a point, or add a space.`);
  }
  return value;
}

/** What is not plainly a number stays text, so the service refuses `1,5` and nothing guesses at it. */
export function parseValue(typed) {
  const text = typed.trim();
  if (NUMBER.test(text) && Number.isFinite(Number(text))) return Number(text);
  return /^(["[{]|(true|false|null)$)/.test(text) ? parseJson(text) : text;
}

export function valueText(value) {
  if (typeof value !== "string") return oneLine(value);
  const isPlain = !/^["[{]|[\r\n]/.test(value.trim()) && parseValue(value) === value;
  return isPlain ? value : JSON.stringify(value);
}

function scalar(value) {
  const isRound = typeof value === "number" && Math.abs(value) >= 1e6 && value % 1e4 === 0;
  return isRound ? value.toExponential().replace("+", "") : JSON.stringify(value);
}

function oneLine(value, write = scalar) {
  if (!isObject(value)) return write(value);
  if (Array.isArray(value)) return `[${value.map((item) => oneLine(item, write)).join(", ")}]`;
  return `{${Object.entries(value).map(([name, item]) => `${write(name)}: ${oneLine(item, write)}`).join(", ")}}`;
}

/** Indented, with short objects and lists of numbers on one line. */
export function format(value, { write = scalar, step = "  " } = {}, indent = "") {
  const line = oneLine(value, write);
  const isList = Array.isArray(value);
  if (!isObject(value) || (indent && line.length < 72) || (isList && !value.some(isObject))) return line;
  const rows = Object.entries(value).map(
    ([name, item]) => `${indent}${step}${isList ? "" : `${write(name)}: `}${format(item, { write, step }, indent + step)}`,
  );
  return `${isList ? "[" : "{"}\n${rows.join(",\n")}\n${indent}${isList ? "]" : "}"}`;
}
