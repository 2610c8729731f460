// Choosing a slice: two axes to show, and an index on each of the others.
// A source takes one index or range {first, count, step} for each axis, and gives the names and the numbers in row-major order.
const MOST_SHOWN = 150;
// A menu may cut off a longer label, so that is repeated below it.
const MENU_LETTERS = 20;

function servedSlices({ axes, slices_url, has_intervals, level }) {
  return async (picks, logarithmic) => {
    const at = picks.map((pick) => (pick.step ? `${pick.first}:${pick.first + (pick.count - 1) * pick.step + 1}:${pick.step}` : pick));
    const reply = await fetch(`${slices_url}?at=${at}${has_intervals ? `&level=${level}` : ""}`);
    const slice = await reply.json();
    if (!reply.ok) throw new Error(slice.detail);
    const halfWidth = (low, high) => (logarithmic ? Math.sqrt(high / low) : (high - low) / 2);
    const lower = slice.lower?.flat();
    return {
      names: slice.axes.map((axis) => axis.labels?.map((label) => (label.trim() ? label : "(empty)")) ?? axis.indices.map((index) => axes[axis.axis].menu?.[index] ?? String(index))),
      values: slice.values.flat(),
      widths: slice.upper?.flat().map((upper, cell) => (upper === null ? null : halfWidth(lower[cell], upper))),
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
  names.forEach((name, place) => select.append(new Option(name, place, false, place === chosen)));
  return select;
}

function indexControl(axis, start) {
  if (axis.menu) return list(axis.menu, axis.held ? Math.max(axis.held.indexOf(start), 0) : start);
  return Object.assign(document.createElement("input"), { type: "number", min: 0, max: axis.size - 1, value: start });
}

// A long axis is shown in parts of equal length. This is the part that holds `index`.
function partAround(index, length) {
  const size = Math.ceil(length / Math.ceil(length / MOST_SHOWN));
  const first = index - (index % size);
  return { first, step: 1, count: Math.min(size, length - first) };
}

function overviewOf(length) {
  const step = Math.ceil(length / MOST_SHOWN);
  return { first: 0, step, count: Math.ceil(length / step) };
}

// For a long axis: a choice between a part and an overview, and buttons that move `control` to the next part.
function pager(form, name, control, length, isOverview) {
  const box = element(form, "span", "controls pager");
  const overview = labelled(box, `Overview of ${name}`, Object.assign(document.createElement("input"), { type: "checkbox", checked: isOverview }));
  control.addEventListener("change", () => (overview.checked = false));
  for (const [text, forward] of [["Previous part", false], ["Next part", true]]) {
    Object.assign(element(box, "button", "", text), { type: "button" }).addEventListener("click", () => {
      const { first, count } = partAround(Number(control.value), length);
      control.value = ((forward ? first + count : first - 1) + length) % length;
      control.dispatchEvent(new Event("change", { bubbles: true }));
    });
  }
  return { box, overview };
}

// Lets the tables of best cells open their cells in the slice, if the page holds them.
function linkCells(axes, open) {
  for (const button of document.querySelectorAll("[data-cell]")) {
    const cell = button.dataset.cell.split(",").map((index, mode) => axes[mode].held?.indexOf(Number(index)) ?? Number(index));
    if (cell.includes(-1)) button.replaceWith(...button.children);
    else button.addEventListener("click", () => open(cell));
  }
}

// The axis of the targets stays at the index of `start`, since each target has its own units.
function showSlices({ axes, targets_axis }, { start, logarithmic }, source) {
  const [form, note, maps] = ["slice-controls", "slice-note", "heat-maps"].map(byId);
  const charts = ["heat-values", "heat-widths", "heat-failures"].map(byId);
  const lengths = axes.map((axis, mode) => (mode === targets_axis ? 0 : (axis.held?.length ?? axis.size)));
  const longest = axes.map((_, mode) => mode).sort((a, b) => lengths[b] - lengths[a]);
  const isCategorical = (mode) => axes[mode].labelled && !axes[mode].coordinates;
  // Names read better beside rows than above columns.
  let shown = longest.slice(0, 2).sort((a, b) => isCategorical(b) - isCategorical(a) || (isCategorical(a) ? 0 : a - b));
  const pickers = ["Rows", "Columns"].map((text, side) => labelled(form, text, list(axes.map(({ name }) => name), shown[side])));
  const [fixed, pagers] = [[], []];
  axes.forEach((axis, mode) => {
    fixed[mode] = labelled(form, axis.name, indexControl(axis, start[mode]));
    // An overview skips rows, which suits a curve and not a list of names.
    if (lengths[mode] > MOST_SHOWN) pagers[mode] = pager(form, axis.name, fixed[mode], lengths[mode], !isCategorical(mode));
  });
  if (targets_axis !== null && axes.length > 2) for (const picker of pickers) picker.options[targets_axis].remove();
  let latest = 0;

  async function draw() {
    const chosen = pickers.map((picker) => Number(picker.value));
    shown = chosen[0] === chosen[1] ? [shown[1], shown[0]] : chosen;
    pickers.forEach((picker, side) => (picker.value = shown[side]));
    fixed.forEach((control, mode) => (control.parentElement.hidden = (shown.includes(mode) && !pagers[mode]) || mode === targets_axis));
    pagers.forEach(({ box }, mode) => (box.hidden = !shown.includes(mode)));
    const indices = fixed.map((control) => Number(control.value));
    const picks = lengths.map((length, mode) => {
      if (!shown.includes(mode)) return indices[mode];
      if (mode === targets_axis) return { first: indices[mode], step: 1, count: 1 };
      const inside = Math.min(Math.max(indices[mode], 0), length - 1);
      return pagers[mode]?.overview.checked ? overviewOf(length) : partAround(inside, length);
    });
    const turn = ++latest;
    try {
      const { names, values, widths, failures } = await source(picks, logarithmic);
      if (turn !== latest) return;
      const flipped = shown[0] > shown[1];
      const [down, across] = shown.map((mode, side) => ({
        names: names[flipped ? 1 - side : side],
        categorical: isCategorical(mode),
        chosen: (indices[mode] - picks[mode].first) / picks[mode].step,
      }));
      const [n, m] = [down.names.length, across.names.length];
      const arrange = (flat) => down.names.map((_, i) => across.names.map((_, j) => flat[flipped ? j * n + i : i * m + j]));
      maps.classList.toggle("stacked", across.categorical && m > 12);
      [values, widths, failures].forEach((layer, place) => layer && heatMap(charts[place], arrange(layer), down, across, logarithmic && layer === values));
      const sentences = axes.map(({ name, size, menu }, mode) => {
        if (mode === targets_axis) return "";
        if (!shown.includes(mode)) return menu?.[picks[mode]].length > MENU_LETTERS ? `${name}: ${menu[picks[mode]]}.` : "";
        const { first, step, count } = picks[mode];
        if (count === size) return "";
        const [from, to, some, all] = [first + 1, first + count, count, size].map((number) => number.toLocaleString("en"));
        return step === 1 && lengths[mode] === size ? `${name}: ${from} to ${to} of ${all}.` : `${name}: ${some} of ${all}.`;
      });
      note.textContent = sentences.filter(Boolean).join(" ");
    } catch (error) {
      if (turn !== latest) return;
      note.textContent = error instanceof TypeError || error instanceof SyntaxError ? "The service does not answer. Try again later." : error.message;
      for (const chart of charts) chart?.replaceChildren();
    }
  }

  linkCells(axes, async (cell) => {
    fixed.forEach((control, mode) => (control.value = cell[mode]));
    pagers.forEach(({ overview }) => (overview.checked = false));
    await draw();
    (charts[0].querySelector(".chosen") ?? maps).scrollIntoView({ block: "center" });
  });
  form.addEventListener("change", draw);
  form.addEventListener("submit", (event) => event.preventDefault());
  return draw();
}
