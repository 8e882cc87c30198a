// The request as a program. The API key is never written into it.

import { apiKey, serviceUrl } from "./api.js";
import { $, press } from "./dom.js";
import * as editor from "./editor.js";
import { format } from "./values.js";

const PYTHON_WORDS = new Map([[true, "True"], [false, "False"], [null, "None"]]);
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
let request = null;

function python() {
  const write = (value) => PYTHON_WORDS.get(value) ?? JSON.stringify(value);
  return `from beachmark import Client, ProgressBar

request = ${format(request, { write, step: "    " })}

with Client(${JSON.stringify(serviceUrl)}) as client:${apiKey() ? "  # reads the key from BEACHMARK_API_KEY" : ""}
    result = client.run(request, on_progress=ProgressBar())
print(result)
`;
}

function curl() {
  const key = apiKey() ? `\n  -H "Authorization: Bearer $BEACHMARK_API_KEY" \\` : "";
  return `curl ${quoted(`${serviceUrl}/v1/jobs`)} \\${key}
  -H 'Content-Type: application/json' \\
  -H 'Prefer: wait=60' \\
  --data-binary @- <<'REQUEST'
${format(request)}
REQUEST
`;
}

function show(button) {
  press(button);
  $("code").value = button === $("as-python") ? python() : curl();
  $("copied").textContent = "";
}

$("as-python").onclick = $("as-curl").onclick = (event) => show(event.currentTarget);
$("code-open").onclick = async () => {
  request = await editor.ready();
  if (!request) return;
  editor.check();
  show($("as-python"));
  $("code-dialog").showModal();
};
$("copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText($("code").value);
    $("copied").textContent = "Copied.";
  } catch {
    // Browsers keep the clipboard from pages that are served over plain HTTP.
    $("code").focus();
    $("code").select();
    $("copied").textContent = document.execCommand("copy") ? "Copied." : "The text is selected: press Ctrl+C.";
  }
};
