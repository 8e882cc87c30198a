// One job: its progress, and then its report and its files.

import { call, jobPath, json, pause } from "./api.js";
import { $, element, save, say, turns } from "./dom.js";
import * as editor from "./editor.js";

const ENDED = ["succeeded", "failed", "cancelled"];
const SLOW_START_MILLISECONDS = 6000;
const nextJob = turns();
let shown = null;
let itsRequest = null;

/** Shows the job until another is asked for. Without an id it shows none. */
export async function follow(id) {
  const isNewest = nextJob();
  [shown, itsRequest] = [null, null];
  clear();
  $("no-job").hidden = Boolean(id);
  const since = Date.now();
  while (id && isNewest()) {
    try {
      const request = itsRequest ?? (await json(jobPath(id, "request")));
      const job = await json(jobPath(id), { headers: { Prefer: `wait=${shown ? 0.5 : 0}` } });
      if (!isNewest()) return;
      [shown, itsRequest] = [job, request];
      show(job, Date.now() - since);
      if (ENDED.includes(job.status)) return await showEnding(job, isNewest);
      await pause(0.1);
    } catch (problem) {
      if (!isNewest()) return;
      $("waiting").textContent = "";
      say($("job-fault"), problem.message, problem.mayPass ? " Trying again…" : "");
      if (!problem.mayPass) return;
      await pause(2);
    }
  }
}

function clear() {
  $("job").hidden = true;
  say($("job-fault"));
  $("downloads").replaceChildren();
  URL.revokeObjectURL($("report").firstChild?.src ?? "");
  $("report").replaceChildren();
}

function show(job, waited) {
  const ended = ENDED.includes(job.status);
  say($("job-fault"));
  $("job").hidden = false;
  if ($("status").textContent !== job.status) $("status").textContent = job.status;
  $("status").className = `status ${job.status}`;
  $("job-name").textContent = `${job.kind} · ${job.id}`;
  if (ended && document.activeElement === $("cancel")) $("reopen").focus();
  $("cancel").hidden = $("running").hidden = ended;
  $("progress").value = job.progress;
  $("percent").textContent = `${Math.floor(100 * job.progress)}%`;
  const hints = { queued: "No worker is free yet.", running: "A model's first run compiles it, which can take a minute." };
  $("waiting").textContent = (!job.progress && waited > SLOW_START_MILLISECONDS && hints[job.status]) || "";
  compare();
}

/** A report beside inputs that it does not belong to would mislead. */
function compare() {
  const isSame = JSON.stringify(itsRequest) === JSON.stringify(editor.current());
  $("stale").hidden = isSame;
  return isSame;
}

async function showEnding(job, isNewest) {
  if (job.error?.errors.length && compare()) editor.showProblem(job.error);
  if (job.status === "cancelled") return;
  const result = () => new Blob([JSON.stringify(job.result, null, 2)], { type: "application/json" });
  const artifact = async (name) => (await call(jobPath(job.id, "artifacts", name))).blob();
  $("downloads").replaceChildren(
    ...(job.result ? [download("Save the result", `result-${job.id}.json`, result)] : []),
    ...job.artifacts.map(({ name }) => download(`Save ${name}`, name, () => artifact(name))),
  );
  $("waiting").textContent = "Drawing the report…";
  const report = await (await call(jobPath(job.id, "report"))).blob();
  if (!isNewest()) return;
  $("waiting").textContent = "";
  $("downloads").prepend(download("Save the report", `report-${job.id}.html`, () => report));
  $("report").replaceChildren(frame(report));
}

function download(text, name, content) {
  const onclick = () => reporting(async () => save(await content(), name));
  return element("button", { onclick }, text);
}

/** No script runs in it. It shares the origin only so that its height can be read. */
function frame(report) {
  const node = element("iframe", { title: "Report", sandbox: "allow-same-origin allow-downloads", src: URL.createObjectURL(report) });
  node.onload = () => {
    const page = node.contentDocument.documentElement;
    new node.contentWindow.ResizeObserver(fit).observe(page);
    function fit() {
      if (page.offsetHeight) node.style.height = `${page.offsetHeight + 2}px`;
    }
    fit();
  };
  return node;
}

async function reporting(action) {
  try {
    await action();
  } catch (problem) {
    say($("job-fault"), problem.message);
  }
}

$("cancel").onclick = () => reporting(() => call(jobPath(shown.id, "cancel"), { method: "POST" }));
$("reopen").onclick = () => {
  editor.open(itsRequest);
  $("run").focus();
};
editor.events.addEventListener("change", compare);
