// The scripts of this folder are joined into one, inside the page.
// Labels and names are set as HTML text, which wraps where SVG would cut it off, and only ever through textContent.
"use strict";

const TICKS = 5;

function element(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

// Phones show no scroll bars.
function mentionScrolling(box) {
  const hidden = Math.max(box.scrollHeight - box.clientHeight, box.scrollWidth - box.clientWidth);
  if (hidden > 4) element(box.parentElement, "p", "quiet", "Scroll the chart for more.");
}

// A line below a chart for what is pointed at. Once it says something, it stays on the screen as long as the chart does.
function readoutFor(parent, hint) {
  const line = element(parent, "p", "quiet readout", hint);
  return (text) => Object.assign(line, { className: "readout filled", textContent: text });
}

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function format(value, digits = 3) {
  const size = Math.abs(value);
  if (size && (size < 1e-3 || size >= 1e6)) return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  return String(Number(value.toPrecision(digits)));
}

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) return [0, 1];
  const pad = high - low > 1e-12 * Math.abs(low) ? 0 : Math.abs(low) / 2 || 1;
  return [low - pad, high + pad];
}

// The digits that tell apart numbers of this range that lie `step` apart.
function digitsFor([low, high], step) {
  return Math.min(15, Math.max(3, Math.ceil(Math.log10(Math.max(-low, high) / step)) + 1));
}

function numbers(title, [low, high], whole = false) {
  const rough = (high - low) / TICKS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((multiple) => multiple * power >= rough) * power, whole ? 1 : 0);
  const ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) ticks.push([k * step, format(k * step, digitsFor([low, high], step))]);
  return { title, low, high, ticks };
}

// A logarithmic scale of these values, with ticks at powers of ten. `warp` takes a value to its place on the scale.
// Zero, as for a control beside doses, lies one tick below the others.
function logarithms(title, values) {
  const [low, high] = extent(values.filter((value) => value > 0).map(Math.log10));
  const step = Math.ceil((high - low) / TICKS);
  const zero = values.includes(0) ? low - step : null;
  const ticks = zero === null ? [] : [[0, "0"]];
  for (let k = Math.ceil(low / step - 1e-9); k * step <= high + 1e-9; k++) ticks.push([10 ** (k * step), format(Number(`1e${k * step}`))]);
  return { title, low: zero ?? low, high, ticks, warp: (value) => (value > 0 ? Math.log10(value) : (zero ?? low)) };
}

// Two decades hold at least two ticks. Over less, a logarithmic scale gains little.
function spansDecades(values) {
  const [low, high] = extent(values.filter((value) => value > 0));
  return low > 0 && high >= 100 * low && !values.some((value) => value < 0);
}

function scaleOf(title, values, logarithmic) {
  return logarithmic && spansDecades(values) ? logarithms(title, values) : numbers(title, extent(values));
}

// Whether coordinates lie more evenly by their logarithms, judged by the sum of the squared gaps.
function isGeometric(coordinates) {
  const unevenness = (places) => places.slice(1).reduce((sum, place, k) => sum + (place - places[k]) ** 2, 0) / (places.at(-1) - places[0]) ** 2;
  const positive = coordinates.filter((value) => value > 0).sort((a, b) => a - b);
  return unevenness(positive.map(Math.log)) < unevenness(positive) - 1e-9;
}

// From 0 at the low end of a scale to 1 at the high end.
function shareOf({ low, high, warp = Number }, value) {
  return (warp(value) - low) / (high - low);
}

// Draws two axes of numbers, and returns the functions from their values to positions.
function frame(parent, across, up, height = 260) {
  const width = Math.max(parent.clientWidth, 240);
  const svg = add(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  svg.setAttribute("aria-label", up.title ? `${up.title} by ${across.title}` : "A chart");
  const letters = Math.max(...up.ticks.map(([, text]) => text.length));
  const bottom = height - (across.title ? 42 : across.ticks.length ? 24 : 8);
  const box = { left: (up.title ? 30 : 12) + 7 * letters, top: 10, right: width - 20, bottom };
  const x = (value) => box.left + shareOf(across, value) * (box.right - box.left);
  const y = (value) => box.bottom - shareOf(up, value) * (box.bottom - box.top);
  for (const [value, text] of up.ticks) {
    add(svg, "line", { class: "rule", x1: box.left, x2: box.right, y1: y(value), y2: y(value) });
    add(svg, "text", { x: box.left - 6, y: y(value) + 4, "text-anchor": "end" }, text);
  }
  const crowded = across.ticks.some(([, text]) => (text.length + 2) * 7 * across.ticks.length > box.right - box.left);
  for (const [value, text] of across.ticks.filter((_, tick) => !(crowded && tick % 2))) {
    add(svg, "text", { x: x(value), y: box.bottom + 16, "text-anchor": "middle" }, text);
  }
  add(svg, "text", { x: (box.left + box.right) / 2, y: height - 6, "text-anchor": "middle" }, across.title);
  add(svg, "text", { transform: `translate(12 ${(box.top + box.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, up.title);
  return { svg, x, y, box };
}
