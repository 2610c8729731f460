// Axes and scales for the charts. Text only ever enters through textContent.
const TICKS = 5;

export function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

export function format(value, digits = 3) {
  const size = Math.abs(value);
  if (size && (size < 1e-3 || size >= 1e6)) return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  return String(Number(value.toPrecision(digits)));
}

export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) return [0, 1];
  const pad = high - low > 1e-12 * Math.abs(low) ? 0 : Math.abs(low) / 2 || 1;
  return [low - pad, high + pad];
}

export function numbers(title, [low, high], whole = false) {
  const rough = (high - low) / TICKS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((multiple) => multiple * power >= rough) * power, whole ? 1 : 0);
  const digits = Math.min(15, Math.max(3, Math.ceil(Math.log10(Math.max(-low, high) / step)) + 1));
  const ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) ticks.push([k * step, format(k * step, digits)]);
  return { title, low, high, ticks };
}

export function categories(title, names, most = TICKS) {
  const step = Math.ceil(names.length / most);
  const ticks = names.map((name, place) => [place, String(name)]).filter(([place]) => place % step === 0);
  return { title, low: -0.5, high: names.length - 0.5, ticks };
}

function shorten(text, length) {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
}

// Draws two axes, and returns the functions from their values to positions.
export function frame(parent, across, up, { width = 500, height = 280, right = 14, rules = true } = {}) {
  const svg = add(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  svg.setAttribute("aria-label", `${up.title} by ${across.title}`);
  const letters = Math.min(12, Math.max(...up.ticks.map(([, text]) => text.length)));
  const box = { left: (up.title ? 30 : 12) + 7 * letters, top: 10, right: width - right, bottom: height - 42 };
  const x = (value) => box.left + ((value - across.low) / (across.high - across.low)) * (box.right - box.left);
  const y = (value) => box.bottom - ((value - up.low) / (up.high - up.low)) * (box.bottom - box.top);
  const label = (attributes, text, length) => add(add(svg, "text", attributes, shorten(text, length)), "title", {}, text);
  const room = Math.floor((box.right - box.left) / Math.max(across.ticks.length, 1) / 7.5);
  for (const [value, text] of up.ticks) {
    if (rules) add(svg, "line", { class: "rule", x1: box.left, x2: box.right, y1: y(value), y2: y(value) });
    label({ x: box.left - 6, y: y(value) + 4, "text-anchor": "end" }, text, 12);
  }
  for (const [value, text] of across.ticks) label({ x: x(value), y: box.bottom + 16, "text-anchor": "middle" }, text, room);
  label({ x: (box.left + box.right) / 2, y: height - 6, "text-anchor": "middle" }, across.title, 40);
  label({ transform: `translate(12 ${(box.top + box.bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, up.title, 30);
  return { svg, x, y, box };
}
