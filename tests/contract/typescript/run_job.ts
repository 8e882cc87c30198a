// Runs a job on the service whose URL is given, through a client that is typed by the OpenAPI file alone.
import createClient from "openapi-fetch";

import type { components, paths } from "./beachmark.js";

const client = createClient<paths>({ baseUrl: process.argv[2] });

const request: components["schemas"]["ReliabilityRequest"] = {
  kind: "reliability",
  units: { length: "mm", stress: "MPa", sif: "MPa*sqrt(mm)", rate: "mm/cycle" },
  geometry: { type: "constant_factor", factor: 1 },
  crack: { size: { dist: "exponential", loc: 2, scale: 1 } },
  growth: { law: "paris", c: 5e-5, m: 0 },
  load: { type: "constant", range: 100, ratio: 0 },
  failure: { critical_size: 10 },
  cycles: 100_000,
  method: { name: "auto", seed: 1 },
};

let { data: job, error } = await client.POST("/v1/jobs", { body: request });
while (job?.status === "queued" || job?.status === "running") {
  const params = { path: { job_id: job.id }, header: { Prefer: "wait=30" } };
  ({ data: job, error } = await client.GET("/v1/jobs/{job_id}", { params }));
}
if (job?.result?.kind !== "reliability") {
  throw new Error(JSON.stringify(error ?? job));
}
const probability: number = job.result.p_f;

// @ts-expect-error: the types know which units there are.
const furlongs: typeof request = { ...request, units: { ...request.units, length: "furlong" } };
const refusal = await client.POST("/v1/validate", { body: furlongs });

console.log(JSON.stringify({ probability, refused: refusal.error?.errors.map((fault) => fault.pointer) }));
