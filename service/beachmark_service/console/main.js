// Joins the parts: examples, running, the key, and which job is shown.

import { apiKey, json, setApiKey, submit } from "./api.js";
import "./code.js";
import { $, element, press } from "./dom.js";
import * as editor from "./editor.js";
import { follow } from "./job.js";
import * as jobs from "./jobs.js";
import "./uploads.js";

const FIRST_EXAMPLE = "hydraulic-cylinder";
let isSubmitting = false;

async function loadExamples() {
  const { examples } = await json("v1/examples");
  const kinds = [...new Set(examples.map((example) => example.kind))].sort();
  const options = (kind) => examples.filter((example) => example.kind === kind).map(({ name }) => new Option(name));
  $("example").append(
    element("option", { value: "", disabled: true }, "none"),
    ...kinds.map((kind) => element("optgroup", { label: kind }, ...options(kind))),
  );
  $("filters").elements.kind.append(...kinds.map((kind) => new Option(kind)));
  const open = (name) => {
    const example = examples.find((each) => each.name === name) ?? examples[0];
    editor.open(example.request, example);
  };
  $("example").onchange = () => open($("example").value);
  open(FIRST_EXAMPLE);
}

async function run() {
  if (isSubmitting) return;
  isSubmitting = true;
  try {
    const request = await editor.ready();
    if (!request) return;
    const job = await submit(request);
    await editor.check();
    location.hash = `job=${job.id}`;
  } catch (problem) {
    editor.showProblem(problem);
    editor.focusFault(problem.errors);
    if (problem.status === 401) askForKey();
  } finally {
    isSubmitting = false;
  }
}

function showView(button) {
  press(button);
  $("job-view").hidden = button !== $("show-job");
  $("jobs-view").hidden = !$("job-view").hidden;
  if (!$("jobs-view").hidden) jobs.refresh();
}

const addressedJob = () => new URLSearchParams(location.hash.slice(1)).get("job");

/** Focus stays in the editor while the job is in sight beside it. */
function showAddressedJob() {
  const cameFromList = !$("jobs-view").hidden;
  showView($("show-job"));
  follow(addressedJob());
  const isBeside = $("outcome").offsetTop === $("request").offsetTop;
  if (!addressedJob()) return;
  if (cameFromList || !isBeside) $("outcome-title").focus({ preventScroll: true });
  if (!isBeside || $("outcome").getBoundingClientRect().top < 0) $("outcome").scrollIntoView();
}

function askForKey() {
  $("key").value = apiKey();
  $("key-dialog").showModal();
}

$("run").onclick = run;
$("key-open").onclick = askForKey;
$("skip").onclick = () => $("show-jobs").focus();
$("show-job").onclick = $("show-jobs").onclick = (event) => showView(event.currentTarget);
$("jobs").onclick = (event) => {
  // The link to the job that is already addressed changes no hash.
  if (event.target.closest("a")?.hash === location.hash) showAddressedJob();
};
$("key-form").onsubmit = (event) => {
  event.preventDefault();
  setApiKey($("key").value.trim());
  $("key-dialog").close();
  editor.check();
  follow(addressedJob());
  jobs.refresh();
};
for (const button of document.querySelectorAll("[data-close]")) button.onclick = () => button.closest("dialog").close();
addEventListener("hashchange", showAddressedJob);
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  run();
});

editor.open({});
loadExamples().catch(editor.showProblem).finally(showAddressedJob);
