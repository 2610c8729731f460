import { get } from "./api.js";
import * as charts from "./charts.js";
import { showSlices } from "./slice.js";

const byId = (id) => document.getElementById(id);
const job = byId("job").dataset;

function follow() {
  const errors = [];
  const events = new EventSource(`/v1/jobs/${job.id}/events`);
  events.addEventListener("job", ({ data }) => {
    const { state, progress } = JSON.parse(data);
    if (!["queued", "running"].includes(state)) {
      events.close();
      return location.reload();
    }
    byId("stage").textContent = progress.sweeps ? `${progress.stage}: rank ${progress.rank}, step ${progress.sweeps}` : progress.stage;
    byId("progress").value = progress.fraction;
    if (progress.error !== null && errors.push(progress.error) > 1) charts.convergence(byId("live"), errors);
  });
  // The browser connects again by itself, unless the service refused: then the page itself says why.
  events.onerror = () => events.readyState === EventSource.CLOSED && setTimeout(() => location.reload(), 2000);
}

async function report() {
  const [found, tensor] = await Promise.all([get(`/jobs/${job.id}/diagnostics`), get(`/tensors/${job.tensor}`)]);
  for (const axis of found.axes) {
    charts.factors(byId("factors"), axis);
    charts.coverage(byId("coverage"), axis);
  }
  if (job.kind !== "subspace") {
    charts.heldOut(byId("held-out"), found.held_out_values, found.held_out_predictions);
    charts.convergence(byId("convergence"), found.convergence);
    await showSlices(job, tensor.axes, found.axes);
  }
  document.body.dataset.drawn = "true";
}

if (job.state === "succeeded") await report();
else if (["queued", "running"].includes(job.state)) follow();
