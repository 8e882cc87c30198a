// The list of jobs.

import { json } from "./api.js";
import { $, element, say, turns } from "./dom.js";

const PAGE = 25;
const nextListing = turns();
let query = null;

export function refresh() {
  query = new URLSearchParams([...new FormData($("filters"))].filter(([, value]) => value));
  query.set("limit", PAGE);
  return load(true);
}

async function load(afresh) {
  const isNewest = nextListing();
  try {
    if (query.has("label") && !query.get("label").includes("=")) throw new Error("Give a label as name=value.");
    const page = await json(`v1/jobs?${query}`);
    if (!isNewest()) return;
    const rows = page.jobs.map(row);
    $("jobs")[afresh ? "replaceChildren" : "append"](...rows);
    if (!afresh) rows[0]?.firstChild.focus();
    query.set("cursor", page.next_cursor);
    $("more").hidden = !page.next_cursor;
    $("no-jobs").hidden = Boolean($("jobs").children.length || page.next_cursor);
    say($("jobs-fault"));
  } catch (problem) {
    if (!isNewest()) return;
    if (afresh) $("jobs").replaceChildren();
    $("more").hidden = afresh;
    say($("jobs-fault"), problem.message);
  }
}

function row(job) {
  const labels = Object.entries(job.labels).map(([name, value]) => `${name}=${value}`);
  const when = new Date(job.created_at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  const link = element(
    "a",
    { href: `#job=${encodeURIComponent(job.id)}` },
    element("span", { className: `status ${job.status}` }, job.status),
    element("span", {}, element("b", {}, job.kind), " ", element("bdi", { className: "note" }, labels.join(" · ") || job.id)),
    element("time", { className: "note", dateTime: job.created_at }, when),
  );
  return element("li", {}, link);
}

$("more").onclick = () => load(false);
$("filters").onchange = (event) => event.target.tagName === "SELECT" && refresh();
$("filters").onsubmit = (event) => {
  event.preventDefault();
  refresh();
};
