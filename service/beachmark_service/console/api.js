// Calls to the service. Paths are relative, so the console also works under a proxy's prefix.

import { $, say } from "./dom.js";

export const serviceUrl = new URL(".", location.href).href.replace(/\/$/, "");
const KEY = `beachmark key for ${serviceUrl}`;
const RETRIED = [0, 502, 503, 504];
let key = "";
try {
  key = sessionStorage.getItem(KEY) ?? "";
} catch {
  // Storage may be turned off. The key then lasts until the page is left.
}

export const apiKey = () => key;

export function setApiKey(value) {
  key = value;
  say($("key-needed"));
  try {
    sessionStorage.setItem(KEY, value);
  } catch {
    // As above.
  }
}

/** An RFC 9457 problem. Its status is 0 if no answer came. */
export class Problem extends Error {
  constructor({ status = 0, detail, title, errors = [] }) {
    super(detail || title);
    Object.assign(this, { status, errors, mayPass: RETRIED.includes(status) });
  }
}

export async function call(path, { headers, ...options } = {}) {
  let response;
  try {
    response = await fetch(path, { ...options, headers: { ...headers, ...(key && { Authorization: `Bearer ${key}` }) } });
  } catch {
    throw new Problem({ detail: "The service does not answer." });
  }
  if (response.ok) return response;
  if (response.status === 401) {
    const detail = key ? "The API key is unknown." : "This service needs an API key.";
    say($("key-needed"), `${detail} Enter yours under “API key”.`);
    throw new Problem({ status: 401, detail });
  }
  const problem = await response.json().catch(() => ({}));
  throw new Problem({ title: `The service answered ${response.status}.`, ...problem, status: response.status });
}

export async function json(path, options) {
  const response = await call(path, options);
  return response.json().catch(() => {
    throw new Problem({ detail: "The service's answer broke off." });
  });
}

export function post(path, body, headers = {}) {
  return json(path, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json", ...headers } });
}

/** All attempts share one idempotency key, so they make one job. */
export async function submit(request) {
  const headers = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  for (let attempt = 1; ; attempt++) {
    try {
      return await post("v1/jobs", request, headers);
    } catch (problem) {
      if (!problem.mayPass || attempt === 3) throw problem;
      await pause(attempt);
    }
  }
}

export function upload(content, filename, options = {}) {
  const given = Object.entries({ ...options, filename });
  const query = new URLSearchParams(given.flatMap(([name, value]) => [value].flat().map((item) => [name, item])));
  return json(`v1/datasets?${query}`, { method: "POST", body: content, headers: { "Content-Type": "application/octet-stream" } });
}

export const jobPath = (...steps) => `v1/jobs/${steps.map(encodeURIComponent).join("/")}`;
export const pause = (seconds) => new Promise((resume) => setTimeout(resume, 1000 * seconds));
