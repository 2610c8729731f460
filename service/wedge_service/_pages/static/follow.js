// The page of a job that has not ended. `byId` and `convergence` are those of the report's script.
import { post, request, UNREACHABLE } from "./api.js";
import { onSubmit } from "./forms.js";

const errors = [];
const events = new EventSource(byId("live").dataset.events);

events.addEventListener("job", ({ data }) => {
  const { state, progress } = JSON.parse(data);
  if (!["queued", "running"].includes(state)) {
    events.close();
    return location.reload();
  }
  byId("stage").textContent = progress.sweeps ? `${progress.stage}: rank ${progress.rank}, step ${progress.sweeps}` : progress.stage;
  byId("progress").value = progress.fraction;
  if (progress.error !== null && errors.push(progress.error) > 1) convergence(byId("live"), [...errors.keys()], errors);
});
events.onopen = () => showTrouble("");
events.onerror = () => {
  showTrouble(`${UNREACHABLE} This page keeps trying.`);
  // The browser connects again by itself, unless it was refused.
  if (events.readyState === EventSource.CLOSED) reloadOnceAnswered();
};

function showTrouble(text) {
  byId("trouble").textContent = text;
  byId("running").hidden = Boolean(text);
}

// Then the page itself says what became of the job or of the key. A proxy's own error page would end the waiting.
function reloadOnceAnswered() {
  const retry = (error) => (error.status < 500 ? location.reload() : reloadOnceAnswered());
  setTimeout(() => request(location.href).then(() => location.reload(), retry), 2000);
}

onSubmit(".cancel", async (form) => {
  await post(`jobs/${form.dataset.id}/cancel`);
});
