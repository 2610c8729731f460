// Choosing a slice: two axes to show, and an index on each of the others.
// A source takes one index or range {first, count, step} for each axis, and gives the names and the numbers in row-major order.
const MOST_SHOWN = 150;
// A menu may cut off a longer label, so that is repeated below it.
const MENU_LETTERS = 20;

function servedSlices({ axes, slices_url, has_intervals, level }) {
  return async (picks) => {
    const at = picks.map((pick) => (pick.step ? `${pick.first}:${pick.first + (pick.count - 1) * pick.step + 1}:${pick.step}` : pick));
    const reply = await fetch(`${slices_url}?at=${at}${has_intervals ? `&level=${level}` : ""}`);
    const slice = await reply.json();
    if (!reply.ok) throw new Error(slice.detail);
    const lower = slice.lower?.flat();
    return {
      names: slice.axes.map((axis) => axis.labels ?? axis.indices.map((index) => axes[axis.axis].menu?.[index] ?? String(index))),
      values: slice.values.flat(),
      widths: slice.upper?.flat().map((upper, cell) => (upper === null ? null : (upper - lower[cell]) / 2)),
      failures: slice.failure_chance?.flat(),
    };
  };
}

// Here an index is a place among those that the file holds.
function savedSlices({ axes, has_intervals, has_failures }, block) {
  const size = axes.reduce((product, axis) => product * axis.held.length, 1);
  return async (picks) => {
    const taken = picks.map((pick) => (pick.step ? Array.from({ length: pick.count }, (_, k) => pick.first + k * pick.step) : [pick]));
    const cells = taken.reduce((outer, own, mode) => outer.flatMap((cell) => own.map((index) => cell * axes[mode].held.length + index)), [0]);
    const read = (offset) => cells.map((cell) => (Number.isFinite(block[offset + cell]) ? block[offset + cell] : null));
    const names = taken.flatMap((own, mode) => (picks[mode].step ? [own.map((index) => axes[mode].menu[index])] : []));
    return { names, values: read(0), widths: has_intervals && read(size), failures: has_failures && read(block.length - size) };
  };
}

function labelled(form, text, control) {
  const label = element(form, "label");
  element(label, "bdi", "", text);
  return label.appendChild(control);
}

function list(names, chosen) {
  const select = document.createElement("select");
  names.forEach((name, place) => select.append(new Option(name || "(empty)", place, false, place === chosen)));
  return select;
}

function indexControl(axis, start) {
  if (axis.menu) return list(axis.menu, axis.held ? Math.max(axis.held.indexOf(start), 0) : start);
  return Object.assign(document.createElement("input"), { type: "number", min: 0, max: axis.size - 1, value: start });
}

// The axis of the targets stays at the index of `start`, since each target has its own units.
function showSlices({ axes, targets_axis }, start, source) {
  const [form, note, maps] = ["slice-controls", "slice-note", "heat-maps"].map(byId);
  const charts = ["heat-values", "heat-widths", "heat-failures"].map(byId);
  const lengths = axes.map((axis, mode) => (mode === targets_axis ? 0 : (axis.held?.length ?? axis.size)));
  const longest = axes.map((_, mode) => mode).sort((a, b) => lengths[b] - lengths[a]);
  const isCategorical = (mode) => axes[mode].labelled && !axes[mode].coordinates;
  // Names read better beside rows than above columns.
  let shown = longest.slice(0, 2).sort((a, b) => isCategorical(b) - isCategorical(a) || (isCategorical(a) ? 0 : a - b));
  const pickers = ["Rows", "Columns"].map((text, side) => labelled(form, text, list(axes.map(({ name }) => name), shown[side])));
  const fixed = axes.map((axis, mode) => labelled(form, axis.name, indexControl(axis, start[mode])));
  if (targets_axis !== null && axes.length > 2) for (const picker of pickers) picker.options[targets_axis].remove();
  let latest = 0;

  async function draw() {
    const chosen = pickers.map((picker) => Number(picker.value));
    shown = chosen[0] === chosen[1] ? [shown[1], shown[0]] : chosen;
    pickers.forEach((picker, side) => (picker.value = shown[side]));
    fixed.forEach((control, mode) => (control.parentElement.hidden = shown.includes(mode) || mode === targets_axis));
    const picks = lengths.map((length, mode) => {
      const [index, step] = [Number(fixed[mode].value), Math.ceil(length / MOST_SHOWN)];
      if (!shown.includes(mode)) return index;
      return mode === targets_axis ? { first: index, step: 1, count: 1 } : { first: 0, step, count: Math.ceil(length / step) };
    });
    const turn = ++latest;
    try {
      const { names, values, widths, failures } = await source(picks);
      if (turn !== latest) return;
      const flipped = shown[0] > shown[1];
      const [down, across] = shown.map((mode, side) => ({ names: names[flipped ? 1 - side : side], categorical: isCategorical(mode) }));
      const [n, m] = [down.names.length, across.names.length];
      const arrange = (flat) => down.names.map((_, i) => across.names.map((_, j) => flat[flipped ? j * n + i : i * m + j]));
      maps.classList.toggle("stacked", across.categorical && m > 12);
      [values, widths, failures].forEach((layer, place) => layer && heatMap(charts[place], arrange(layer), down, across));
      const sentences = axes.map(({ name, size, menu }, mode) => {
        if (mode === targets_axis) return "";
        if (!shown.includes(mode)) return menu?.[picks[mode]].length > MENU_LETTERS ? `${name}: ${menu[picks[mode]]}.` : "";
        const [count, all] = [picks[mode].count, size].map((number) => number.toLocaleString("en"));
        return count === all ? "" : `${name}: ${count} of ${all} indices are shown.`;
      });
      note.textContent = sentences.filter(Boolean).join(" ");
    } catch (error) {
      if (turn !== latest) return;
      note.textContent = error.message;
      for (const chart of charts) chart?.replaceChildren();
    }
  }

  form.addEventListener("change", draw);
  form.addEventListener("submit", (event) => event.preventDefault());
  return draw();
}
