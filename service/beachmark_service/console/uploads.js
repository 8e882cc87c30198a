// Uploads a file, shows how it was read, and names it in the request.

import { upload } from "./api.js";
import { $, element, say, turns } from "./dom.js";
import * as editor from "./editor.js";
import { tables } from "./values.js";

const OPTIONS = {
  format: ["text", "xlsx", "npy", "openfast_out", "openfast_outb", "rpc3", "mesh"],
  delimiter: ["comma", "semicolon", "tab", "pipe", "whitespace", "none"],
  decimal: ["point", "comma"],
  date_order: ["day_first", "month_first"],
  gaps: ["keep", "drop", "interpolate"],
  encoding: null,
  sheet: null,
  header_line: null,
  first_line: null,
  last_line: null,
  text_columns: null,
};
const UNSET = { gaps: "refuse", text_columns: "a, b" };
const nextUpload = turns();
let dataset = null;
/** Steps by their dotted path, since a step may itself hold dots. */
let targets = new Map();

function open(steps) {
  targets = new Map([...tables(editor.current())].map(([place]) => [place.join("."), place]));
  $("targets").replaceChildren(...[...targets.keys()].map((value) => element("option", { value })));
  $("target").value = steps?.join(".") ?? (targets.size === 1 ? [...targets.keys()][0] : "");
  // The options of one file must not be applied to the next.
  $("read-options").reset();
  $("file").value = "";
  send();
  $("upload-dialog").showModal();
}

async function send() {
  const [file] = $("file").files;
  const isNewest = nextUpload();
  $("use").disabled = true;
  say($("upload-fault"));
  $("dataset").replaceChildren(file ? element("p", { className: "note" }, `Reading ${file.name}…`) : "");
  if (!file) return;
  const options = Object.fromEntries([...new FormData($("read-options"))].filter(([, value]) => value));
  if (options.text_columns) options.text_columns = options.text_columns.split(",").map((name) => name.trim());
  try {
    const answer = await upload(file, file.name, options);
    if (!isNewest()) return;
    dataset = answer;
    $("dataset").replaceChildren(...described(dataset));
    $("use").disabled = false;
  } catch (problem) {
    if (!isNewest()) return;
    $("dataset").replaceChildren();
    say($("upload-fault"), problem.message);
    $("reading").open ||= problem.status === 422;
  }
}

function described({ filename, format, rows, options, columns, preview, warnings }) {
  const how = Object.entries(options).map(([name, value]) => `, ${name} ${value}`);
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, String(cell ?? "–"))));
  const headings = columns.map(({ name, unit }) => (unit ? `${name} (${unit})` : name));
  const table = element("table", {}, line("th", headings), ...preview.map((cells) => line("td", cells)));
  return [
    element("p", { className: "note" }, element("b", {}, filename), `: ${rows.toLocaleString("en")} rows, read as ${format}`, ...how),
    ...warnings.map(({ message }) => element("p", { className: "caution" }, message)),
    element("div", { className: "scroll" }, table),
  ];
}

for (const [name, choices] of Object.entries(OPTIONS)) {
  const unset = UNSET[name] ?? "detect";
  const control = choices
    ? element("select", { name }, new Option(unset, ""), ...choices.map((choice) => new Option(choice)))
    : element("input", { name, placeholder: unset, autocapitalize: "off" });
  $("read-options").append(element("label", {}, name, control));
}
$("file").onchange = $("read-options").onchange = send;
$("upload-open").onclick = () => open();
editor.events.addEventListener("upload", (event) => open(event.detail));
$("use-form").onsubmit = (event) => {
  event.preventDefault();
  const path = $("target").value.trim();
  $("upload-dialog").close();
  editor.useDataset(targets.get(path) ?? path.split("."), dataset);
  $("run").focus();
};
