// The page of a job that has not ended. `byId` and `convergence` are those of the report's script.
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
// The browser connects again by itself, unless the service refused: then the page itself says why.
events.onerror = () => events.readyState === EventSource.CLOSED && setTimeout(() => location.reload(), 2000);
