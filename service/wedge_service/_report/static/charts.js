import { add, categories, extent, format, frame, numbers } from "./frame.js";

const SMALL = { width: 340, height: 190 };
// From dark blue to yellow with rising lightness, so the order survives colour blindness and both themes.
const COLOURS = [[36, 22, 84], [44, 92, 150], [34, 150, 140], [126, 202, 84], [250, 232, 70]];

function curve({ svg, x, y }, values, term) {
  const steps = values.map((value, place) => {
    if (value === null) return "";
    return `${place && values[place - 1] !== null ? "L" : "M"}${x(place).toFixed(1)} ${y(value).toFixed(1)}h0`;
  });
  add(svg, "path", { class: "curve", d: steps.join(""), stroke: `var(--term-${term})` });
}

export function heldOut(parent, values, predictions) {
  const range = extent([...values, ...predictions]);
  const { svg, x, y } = frame(parent, numbers("measured", range), numbers("predicted", range));
  add(svg, "line", { class: "guide", x1: x(range[0]), y1: y(range[0]), x2: x(range[1]), y2: y(range[1]) });
  values.forEach((value, cell) => add(svg, "circle", { class: "dot", cx: x(value), cy: y(predictions[cell]), r: 2.2 }));
}

export function convergence(parent, errors) {
  const logs = errors.map((error) => (error === null ? null : Math.log10(Math.max(error, 1e-16))));
  const [low, high] = extent(logs);
  const up = numbers("relative error", [Math.floor(low), Math.ceil(high)], true);
  up.ticks = up.ticks.map(([power]) => [power, format(10 ** power)]);
  parent.replaceChildren();
  curve(frame(parent, numbers("step", [0, Math.max(logs.length - 1, 1)], true), up), logs, 0);
}

export function factors(parent, axis) {
  const across = categories(axis.name, axis.labels ?? axis.starts, 4);
  const plot = frame(parent, across, numbers("", extent(axis.terms.flat())), SMALL);
  for (let term = axis.terms.length - 1; term >= 0; term--) curve(plot, axis.terms[term], term);
}

export function coverage(parent, axis) {
  const names = axis.labels ?? axis.starts;
  const { svg, x, y } = frame(parent, categories(axis.name, names, 4), numbers("", extent([0, ...axis.coverage])), SMALL);
  const width = (x(1) - x(0)) * (names.length > 60 ? 1 : 0.8);
  axis.coverage.forEach((count, place) => {
    const height = count ? y(0) - y(count) : 3;
    const bar = add(svg, "rect", { class: count ? "bar" : "gap", x: x(place) - width / 2, y: y(0) - height, width, height });
    add(bar, "title", {}, `${names[place]}: ${format(count)}`);
  });
}

function colour(share) {
  const place = Math.min(Math.max(share, 0), 0.9999) * (COLOURS.length - 1);
  const [from, to] = COLOURS.slice(Math.floor(place));
  return [...from.map((part, channel) => part + (to[channel] - part) * (place % 1)), 255];
}

function paint(svg, place, rows, [low, high]) {
  const canvas = Object.assign(document.createElement("canvas"), { width: rows[0].length, height: rows.length });
  const pixels = rows.flat().flatMap((value) => (value === null ? [0, 0, 0, 0] : colour((value - low) / (high - low))));
  canvas.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(pixels), canvas.width), 0, 0);
  add(svg, "foreignObject", place).append(canvas);
  return canvas;
}

// `rows[i][j]` belongs to `down.names[i]` and `across.names[j]`. Cells without a prediction stay blank.
export function heatMap(parent, rows, down, across) {
  parent.replaceChildren();
  const up = categories(down.title, down.names, 8);
  [up.low, up.high] = [up.high, up.low];
  const { svg, box } = frame(parent, categories(across.title, across.names), up, { right: 84, rules: false });
  const [range, height] = [extent(rows.flat()), box.bottom - box.top];
  const canvas = paint(svg, { x: box.left, y: box.top, width: box.right - box.left, height }, rows, range);
  const ramp = Array.from({ length: 64 }, (_, step) => [1 - step / 63]);
  paint(svg, { x: box.right + 8, y: box.top, width: 10, height }, ramp, [0, 1]);
  for (const [value, text] of numbers("", range).ticks) {
    add(svg, "text", { x: box.right + 22, y: box.bottom + 4 - (height * (value - range[0])) / (range[1] - range[0]) }, text);
  }
  canvas.addEventListener("mousemove", (event) => {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const i = Math.floor(((event.clientY - top) / height) * rows.length);
    const j = Math.floor(((event.clientX - left) / width) * rows[0].length);
    const value = rows[i]?.[j] ?? null;
    canvas.title = `${down.names[i]}, ${across.names[j]}: ${value === null ? "no prediction" : format(value, 5)}`;
  });
}
