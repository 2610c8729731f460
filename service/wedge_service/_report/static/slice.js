// Choosing a slice: two axes to show, and an index on each of the others.
import { get } from "./api.js";
import { heatMap } from "./charts.js";

const MOST_SHOWN = 150;
const MOST_LISTED = 2000;

function labelled(form, text, control) {
  const label = document.createElement("label");
  label.append(`${text} `, control);
  form.append(label);
  return control;
}

function list(names, chosen) {
  const select = document.createElement("select");
  select.append(...names.map((name, place) => new Option(name || "(empty)", place, false, place === chosen)));
  return select;
}

// An axis starts at an index that has observations, so that the first slice is not blank.
function indexControl(axis, described) {
  const start = described.starts[Math.max(0, described.coverage.findIndex((count) => count > 0))];
  if (axis.labels && axis.size <= MOST_LISTED) return list(axis.labels, start);
  return Object.assign(document.createElement("input"), { type: "number", min: 0, max: axis.size - 1, value: start });
}

export function showSlices(job, axes, described) {
  const [form, note, values, widths] = ["slice-controls", "slice-note", "heat-values", "heat-widths"].map((id) =>
    document.getElementById(id),
  );
  const longest = axes.map((_, mode) => mode).sort((a, b) => axes[b].size - axes[a].size);
  let shown = longest.slice(0, 2).sort((a, b) => a - b);
  const pickers = ["Rows", "Columns"].map((text, side) => labelled(form, text, list(axes.map(({ name }) => name), shown[side])));
  const fixed = axes.map((axis, mode) => labelled(form, axis.name, indexControl(axis, described[mode])));
  const hasIntervals = job.kind === "cp" && job.variant !== "paper";
  widths.parentElement.hidden = !hasIntervals;
  let latest = 0;

  async function draw() {
    const chosen = pickers.map((picker) => Number(picker.value));
    shown = chosen[0] === chosen[1] ? [shown[1], shown[0]] : chosen;
    pickers.forEach((picker, side) => (picker.value = shown[side]));
    fixed.forEach((control, mode) => (control.parentElement.hidden = shown.includes(mode)));
    const steps = axes.map(({ size }) => Math.ceil(size / MOST_SHOWN));
    const at = axes.map((_, mode) => (shown.includes(mode) ? `::${steps[mode]}` : Number(fixed[mode].value)));
    const turn = ++latest;
    try {
      const slice = await get(`/jobs/${job.id}/slice?at=${at.join(",")}${hasIntervals ? "&level=0.9" : ""}`);
      if (turn !== latest) return;
      const flipped = shown[0] > shown[1];
      const arrange = (rows) => (flipped ? rows[0].map((_, j) => rows.map((row) => row[j])) : rows);
      const sides = slice.axes.map((axis) => ({ title: axis.name, names: axis.labels ?? axis.indices }));
      if (flipped) sides.reverse();
      heatMap(values, arrange(slice.values), ...sides);
      if (hasIntervals) {
        const half = slice.upper.map((row, i) => row.map((upper, j) => (upper === null ? null : (upper - slice.lower[i][j]) / 2)));
        heatMap(widths, arrange(half), ...sides);
      }
      const thinned = shown.filter((mode) => steps[mode] > 1);
      note.textContent = thinned.map((mode) => `One index in ${steps[mode]} of ${axes[mode].name} is shown.`).join(" ");
    } catch (error) {
      if (turn === latest) note.textContent = error.message;
    }
  }

  form.addEventListener("change", draw);
  form.addEventListener("submit", (event) => event.preventDefault());
  return draw();
}
