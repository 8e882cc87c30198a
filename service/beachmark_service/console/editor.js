// The request that is being edited, as fields or as JSON, and what the service says of it.

import { call, post, upload } from "./api.js";
import { $, element, press, say, turns } from "./dom.js";
import { Fields } from "./fields.js";
import { format, isObject, parseJson, put, tables } from "./values.js";

const TYPING_MILLISECONDS = 350;
const MOST_LISTED = 8;
const nextCheck = turns();
const history = [];
const datasets = new Map();
let request = {};
let example = null;
let jsonFault = null;
let timer;

export const events = new EventTarget();
const announce = (name, detail) => events.dispatchEvent(new CustomEvent(name, { detail }));
const fields = new Fields($("fields"), {
  changing: remember,
  changed,
  upload: (steps) => announce("upload", steps),
  describe: (id) => (datasets.has(id) ? `${datasets.get(id).filename}, ${datasets.get(id).rows.toLocaleString("en")} rows` : ""),
});

export const current = () => request;

/** `source` is the example that it comes from, if any. */
export function open(newRequest, source = null) {
  if (Object.keys(request).length) remember();
  restore(structuredClone(newRequest), source);
}

export function useDataset(steps, dataset) {
  remember();
  let parent = request;
  for (const step of steps.slice(0, -1)) {
    if (!Object.hasOwn(parent, step) || !isObject(parent[step])) put(parent, step, {});
    parent = parent[step];
  }
  const { columns, file, read, ...kept } = isObject(parent[steps.at(-1)]) ? parent[steps.at(-1)] : {};
  put(parent, steps.at(-1), { ...kept, dataset: dataset.id });
  datasets.set(dataset.id, dataset);
  redraw();
  changed();
}

/** A copy of the request as it can be sent, or null after showing why there is none. */
export async function ready() {
  clearTimeout(timer);
  const isNewest = nextCheck();
  try {
    await uploadExampleFiles();
    const errors = jsonFault ? [jsonFault] : [...fields.unreadable.values()];
    if (!errors.length) return structuredClone(request);
    showProblem({ errors });
  } catch (problem) {
    if (isNewest()) showProblem(problem);
  }
  return null;
}

export async function check() {
  const sent = await ready();
  if (!sent) return;
  const isNewest = nextCheck();
  try {
    const verdict = await post("v1/validate", sent);
    if (isNewest()) showValid(verdict.variables.length);
  } catch (problem) {
    if (isNewest()) showProblem(problem);
  }
}

export function showProblem({ errors = [], message }) {
  fields.mark(errors);
  const lines = errors.slice(0, MOST_LISTED).map((error) => {
    const go = () => showAsFields() && fields.focus(error.pointer);
    const link = error.field && element("button", { className: "link", onclick: go }, error.field);
    return element("p", {}, link, link && ": ", error.detail);
  });
  // Beside the fields, a list that comes and goes would move the one that is being typed in.
  say($("faults"), ...(errors.length ? ($("json").hidden ? [] : lines) : [message]));
  const first = errors[0]?.field && element("button", { className: "link", onclick: () => focusFault(errors) }, errors[0].field);
  const count = `${errors.length} ${errors.length === 1 ? "fault" : "faults"} to mend`;
  tell("bad", errors.length ? count : "The request was not taken", ...(first ? [": ", first, errors.length > 1 ? ", …" : ""] : []));
}

export function focusFault(errors = []) {
  if (!$("json").hidden) $("json").focus();
  else if (errors.length) fields.focus(errors[0].pointer);
}

function showValid(variables) {
  fields.mark([]);
  say($("faults"));
  tell("good", `Valid${variables ? `, with ${variables} random ${variables === 1 ? "input" : "inputs"}` : ""}`);
}

function tell(className, ...words) {
  $("verdict").className = className;
  $("verdict").replaceChildren(...words);
}

async function uploadExampleFiles() {
  const [source, edited] = [example, request];
  for (const [, table] of [...tables(edited)]) {
    if (!source?.files.includes(table.file)) continue;
    const name = table.file;
    const file = await call(`v1/examples/${source.name}/files/${encodeURIComponent(name)}`);
    const dataset = await upload(await file.blob(), name, table.read);
    datasets.set(dataset.id, dataset);
    if (table.file !== name) continue;
    delete table.file;
    delete table.read;
    table.dataset = dataset.id;
    if (edited === request && !jsonFault) redraw();
  }
}

function remember() {
  history.push([structuredClone(request), example]);
  $("undo").disabled = false;
}

function restore(newRequest, source) {
  [request, example] = [newRequest, source];
  $("example").value = source?.name ?? "";
  $("description").textContent = source?.description ?? "";
  redraw();
  changed();
}

function redraw() {
  const focused = document.activeElement.getAttribute("aria-label");
  jsonFault = null;
  fields.show(request);
  $("json").value = format(request);
  if (focused) [...$("fields").querySelectorAll("input")].find((input) => input.getAttribute("aria-label") === focused)?.focus();
}

function changed() {
  nextCheck();
  tell("", "Checking…");
  clearTimeout(timer);
  timer = setTimeout(check, TYPING_MILLISECONDS);
  announce("change");
}

function showAs(button) {
  press(button);
  $("json").hidden = button !== $("as-json");
  $("fields").hidden = !$("json").hidden;
  redraw();
  check();
}

/** Not while the JSON cannot be read, since what was typed would be lost. */
function showAsFields() {
  if (jsonFault) $("json").focus();
  else if ($("fields").hidden) showAs($("as-fields"));
  return !jsonFault;
}

$("as-fields").onclick = showAsFields;
$("as-json").onclick = () => $("json").hidden && showAs($("as-json"));
$("json").oninput = () => {
  try {
    const typed = parseJson($("json").value);
    if (!isObject(typed) || Array.isArray(typed)) throw new SyntaxError('A request is an object, such as {"kind": "life"}.');
    [request, jsonFault] = [typed, null];
  } catch (error) {
    jsonFault = { pointer: "", field: "", detail: `The JSON cannot be read. ${error.message}` };
  }
  changed();
};
$("undo").onclick = () => {
  restore(...history.pop());
  if (!history.length) $("run").focus();
  $("undo").disabled = !history.length;
};
