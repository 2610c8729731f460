// A tensor's page. After a change its lists are rendered again, and its forms keep what was typed.
import { ApiError, post, remove, request, root } from "./api.js";
import { follow } from "./downloads.js";
import { acceptDrops, describeLeftOut, readingQuery } from "./files.js";
import { byId, counted, lines, numberIn, onSubmit } from "./forms.js";

const POLL_MILLISECONDS = 2000;
const tensor = `tensors/${byId("tensor").dataset.id}`;
const rendered = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));

async function refresh() {
  const page = new DOMParser().parseFromString(await (await request(location.pathname)).text(), "text/html");
  for (const part of page.querySelectorAll("[data-live]")) {
    if (rendered.get(part.id) === part.outerHTML) continue;
    rendered.set(part.id, part.outerHTML);
    byId(part.id).replaceWith(part);
  }
}

function announce(id, text) {
  byId(id).textContent = text;
}

// Fields for each target make a mapping by target. Without targets there is one plain field.
function byTarget(rows, read) {
  if (!("target" in rows[0].dataset)) return read(rows[0]);
  const given = [...rows].map((row) => [row.dataset.target, read(row)]).filter(([, value]) => value !== null);
  return given.length ? Object.fromEntries(given) : null;
}

acceptDrops(byId("send").elements.file);

onSubmit("#send", async (form) => {
  announce("sent", "");
  const batch = await post(`${tensor}/observations/file`, form.elements.file.files[0], readingQuery(form));
  form.elements.file.value = "";
  form.elements.replace.checked = false;
  announce("sent", [`Stored ${counted(batch.count, "value")}.`, ...batch.left_out.map(describeLeftOut), ...batch.notes].join(" "));
  await refresh();
});

onSubmit("#solve", async (form) => {
  const rows = form.querySelectorAll(".range");
  const bounds = byTarget(rows, (row) => {
    const ends = [...row.querySelectorAll("input")].map(numberIn);
    return ends.some((end) => end !== null) ? ends : null;
  });
  const { loss, units_axis: unitsAxis, nonnegative } = form.elements;
  const scale = byTarget(rows, (row) => row.querySelector("select").value);
  const job = await post(`${tensor}/jobs`, { bounds, scale, loss: loss.value, units_axis: numberIn(unitsAxis), nonnegative: nonnegative.checked });
  return new URL(`jobs/${job.id}`, root);
});

onSubmit("#plan", async (form) => {
  announce("planned", "");
  const menus = form.querySelectorAll(".goal");
  const goal = byTarget(menus, (menu) => menu.value || null);
  const job = byId("guide").dataset.job;
  const search = typeof goal === "string" ? { goal } : { goals: goal, require: JSON.parse(form.dataset.require) ?? undefined };
  const design = goal ? { design: "optimize", ...search } : job ? { design: "adaptive" } : { noisy: true };
  const { budget, avoid_pending: avoidPending } = form.elements;
  const plan = await post(`${tensor}/plans`, { ...design, job_id: job, budget: numberIn(budget), avoid_pending: avoidPending.checked });
  await refresh();
  if (!plan.entry_count) throw new ApiError(plan.reason);
  announce("planned", plan.reason);
  await follow(byId(plan.id));
});

onSubmit("#add-labels", async (form) => {
  announce("added", "");
  const { axis, labels, coordinates } = form.elements;
  const places = lines(coordinates?.value ?? "").map((value) => numberIn({ value }));
  const hasLabels = "labelled" in axis.selectedOptions[0].dataset;
  const added = hasLabels ? { labels: lines(labels.value) } : { count: numberIn(labels) };
  const { axes } = await post(`${tensor}/axes/${axis.value}/labels`, { ...added, coordinates: places.length ? places : null });
  for (const field of form.querySelectorAll("textarea")) field.value = "";
  announce("added", `${axes[axis.value].name} now has ${counted(axes[axis.value].size, "label")}.`);
  await refresh();
});

onSubmit(".withdraw", async (form) => {
  await remove(`batches/${form.dataset.id}`);
  announce("sent", "");
  await refresh();
  byId("batches-title").focus();
});

onSubmit(".cancel", async (form) => {
  await post(`jobs/${form.dataset.id}/cancel`);
  await refresh();
  byId("results-title").focus();
});

async function watchJobs() {
  if (document.querySelector(".cancel")) await refresh().then(() => announce("trouble", ""), (error) => announce("trouble", error.message));
  setTimeout(watchJobs, POLL_MILLISECONDS);
}
setTimeout(watchJobs, POLL_MILLISECONDS);

// The start page leads here with its first worksheet.
const first = byId(location.hash.slice(1));
if (first?.download) {
  history.replaceState(null, "", location.pathname);
  follow(first);
}
