// A new tensor: from a file, or from its axes.
import { forgetRequests, post, remove, root } from "./api.js";
import { acceptDrops, describeLeftOut, readingQuery } from "./files.js";
import { byId, clearErrors, counted, element, lines, numberIn, onSubmit, showError } from "./forms.js";

const LABELS_SHOWN = 8;
const fileForm = byId("from-file");
const { file, axis_columns: axisColumns } = fileForm.elements;

// If the service refuses the second step, the tensor goes too. The user corrects the form and sends all of it again.
async function orUndo(tensor, step) {
  try {
    return await step;
  } catch (error) {
    if (error.status < 500) await remove(`tensors/${tensor.id}`).then(forgetRequests, () => {});
    throw error;
  }
}

function showCorner(corner) {
  const cell = ({ text, role }) => element("td", { className: role, title: role.replace("_", " ") }, element("bdi", {}, text));
  byId("corner").replaceChildren(...corner.map((row) => element("tr", {}, ...row.map(cell))));
  byId("sheet").hidden = !corner.length;
}

function showCandidates(names) {
  const choice = (name) => {
    const box = element("input", { type: "checkbox", checked: lines(axisColumns.value).includes(name) });
    box.addEventListener("change", () => {
      const others = lines(axisColumns.value).filter((own) => own !== name);
      axisColumns.value = (box.checked ? [...others, name] : others).join("\n");
    });
    return element("label", {}, box, " ", element("bdi", {}, name));
  };
  // Left in place where they are the same, so that the keyboard's focus stays.
  const boxes = byId("candidates");
  if (boxes.dataset.names !== JSON.stringify(names)) boxes.replaceChildren(...names.map(choice));
  boxes.dataset.names = JSON.stringify(names);
  boxes.querySelectorAll("input").forEach((box, place) => (box.checked = lines(axisColumns.value).includes(names[place])));
}

function showInspection({ shape, axes, count, repeated, notes, left_out: leftOut, corner, axis_candidates: candidates }) {
  const item = (...parts) => element("li", {}, ...parts);
  const describe = ({ name, labels }, mode) => {
    const first = (labels ?? []).slice(0, LABELS_SHOWN).join(", ") + (labels?.length > LABELS_SHOWN ? ", …" : "");
    return item(element("b", {}, element("bdi", {}, name)), ` (${shape[mode].toLocaleString("en")}) `, element("bdi", {}, first));
  };
  const replicates = repeated ? `, ${repeated.toLocaleString("en")} of them with several` : "";
  byId("summary").textContent = shape.length ? `${shape.join(" × ")}: ${counted(count, "cell")} with a value${replicates}.` : "Name the axes and the values below.";
  byId("found-axes").replaceChildren(...axes.map(describe));
  byId("notes").replaceChildren(...[...leftOut.map(describeLeftOut), ...notes].map((note) => item(note)));
  showCorner(corner);
  showCandidates(candidates);
}

let latest;

async function inspect() {
  if (!file.files.length) return;
  byId("reading").hidden = false;
  byId("summary").textContent = "Reading the file…";
  const asked = (latest = post("inspections", file.files[0], readingQuery(fileForm)));
  try {
    const inspection = await asked;
    if (asked !== latest) return;
    clearErrors(fileForm);
    // What the service proposed becomes the form's, so that the upload reads the file as it was shown.
    for (const field of fileForm.querySelectorAll("[data-option]")) {
      if (!field.value.trim()) field.value = [inspection[field.name] ?? []].flat().join("\n");
    }
    showInspection(inspection);
    byId("preview").classList.remove("outdated");
  } catch (error) {
    if (asked !== latest) return;
    byId("summary").textContent = "The file cannot be read with these options.";
    byId("preview").classList.add("outdated");
    showError(fileForm, error);
  }
}

acceptDrops(file);
fileForm.addEventListener("change", ({ target }) => {
  if (target === file) {
    for (const id of ["found-axes", "notes"]) byId(id).replaceChildren();
    showCorner([]);
    showCandidates([]);
    fileForm.elements.name.placeholder = file.files[0]?.name.replace(/\.[^.]*$/, "") ?? "";
  }
  (target.closest("#candidates") ? axisColumns : target).dataset.typed = "";
  if (target.name === "name") return;
  // What was only proposed is proposed anew for another file, and for other options until the user has named the axes.
  if (target === file || !("typed" in axisColumns.dataset)) {
    for (const field of fileForm.querySelectorAll("[data-option]:not([data-typed])")) field.value = "";
  }
  inspect();
});
// Enter in a field asks for another look at the file. Only the button stores it.
fileForm.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target.type !== "text") return;
  event.preventDefault();
  event.target.dispatchEvent(new Event("change", { bubbles: true }));
});

onSubmit("#from-file", async (form) => {
  await latest?.catch(() => {});
  const query = readingQuery(form);
  query.set("name", form.elements.name.value.trim() || form.elements.name.placeholder);
  const { tensor } = await post("tensors/file", file.files[0], query);
  const job = await orUndo(tensor, post(`tensors/${tensor.id}/jobs`));
  return new URL(`jobs/${job.id}`, root);
});

function addAxis() {
  const row = byId("axis-template").content.firstElementChild.cloneNode(true);
  const number = byId("axes").children.length;
  row.querySelector("legend").textContent = `Axis ${number + 1}`;
  for (const field of row.elements) field.name = `axes[${number}].${field.name}`;
  const labels = row.querySelector("textarea");
  labels.addEventListener("input", () => (row.querySelector(".quiet").textContent = counted(lines(labels.value).length, "label")));
  byId("axes").append(row);
  return row;
}

addAxis();
addAxis();
byId("add-axis").addEventListener("click", () => addAxis().elements[0].focus());

onSubmit("#from-axes", async (form) => {
  const axes = [...byId("axes").children].map(({ elements: [name, labels] }) => ({ name: name.value.trim() || null, labels: lines(labels.value) }));
  while (axes.length > 2 && !axes.at(-1).name && !axes.at(-1).labels.length) axes.pop();
  const { name, value_name: valueName, budget } = form.elements;
  const tensor = await post("tensors", { axes, name: name.value.trim() || null, value_name: valueName.value.trim() || null });
  const plan = await orUndo(tensor, post(`tensors/${tensor.id}/plans`, { budget: numberIn(budget), noisy: true }));
  return new URL(`tensors/${tensor.id}#${plan.id}`, root);
});
