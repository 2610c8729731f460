// The whole loop in TypeScript: plan, measure, solve, predict. `schema.d.ts` is generated from the OpenAPI document.
import createClient from "openapi-fetch";
import type { components, paths } from "./schema.js";

const key = process.env.WEDGE_KEY;
const api = createClient<paths>({
  baseUrl: process.env.WEDGE_URL ?? "http://127.0.0.1:8000",
  headers: key ? { Authorization: `Bearer ${key}` } : {},
});

function answer<T>({ data, error }: { data?: T; error?: components["schemas"]["Problem"] }): T {
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

// Stands in for an instrument: a tensor of rank 2.
const measure = ([i, j, k]: number[]) => Math.sin(i + 1) * Math.cos(j) * (k + 1) + Math.cos(3 * i) * (j % 7) * Math.sin(k);

const tensor = answer(await api.POST("/v1/tensors", { body: { shape: [60, 50, 40] } }));
const ofTensor = { path: { tensor_id: tensor.id } };
const plan = answer(await api.POST("/v1/tensors/{tensor_id}/plans", { params: ofTensor, body: { budget: 3000, seed: 0 } }));

let token: string | undefined;
do {
  const params = { path: { plan_id: plan.id }, query: { page_size: 1000, page_token: token } };
  const { indices, next_page_token } = answer(await api.GET("/v1/plans/{plan_id}/entries", { params }));
  const body = { indices, values: indices.map(measure) };
  answer(await api.POST("/v1/tensors/{tensor_id}/observations", { params: ofTensor, body }));
  token = next_page_token ?? undefined;
} while (token);

let job = answer(await api.POST("/v1/tensors/{tensor_id}/jobs", { params: ofTensor, body: { seed: 0 } }));
const path = { job_id: job.id };
while (job.state === "queued" || job.state === "running") {
  job = answer(await api.GET("/v1/jobs/{job_id}", { params: { path, query: { wait: 30 } } }));
}

const cell = [7, 8, 9];
const { values } = answer(await api.POST("/v1/jobs/{job_id}/predict", { params: { path }, body: { indices: [cell] } }));
console.log(JSON.stringify({ verdict: job.result?.verdict, predicted: values[0], true: measure(cell) }));
