// Up to this many indices get a row each, unless they are numbers on a scale.
const FEW = 24;

function curve({ svg, x, y }, places, values, className) {
  const order = places.map((_, point) => point).sort((a, b) => places[a] - places[b]);
  const steps = order.map((point, turn) => {
    if (values[point] === null) return "";
    return `${turn && values[order[turn - 1]] !== null ? "L" : "M"}${x(places[point]).toFixed(1)} ${y(values[point]).toFixed(1)}h0`;
  });
  add(svg, "path", { class: `curve ${className}`, d: steps.join("") });
}

function dots({ svg, x, y }, places, values, className, r) {
  values.forEach((value, point) => {
    if (value !== null && places[point] !== null) add(svg, "circle", { class: className, cx: x(places[point]), cy: y(value), r });
  });
}

function heldOut(parent, values, predictions, logarithmic) {
  if (!values.length) return element(parent, "p", "", "There were too few cells to hold any out.");
  const range = extent([...values, ...predictions]);
  const plot = frame(parent, ...["measured", "predicted"].map((title) => scaleOf(title, range, logarithmic)));
  add(plot.svg, "line", { class: "guide", x1: plot.x(range[0]), y1: plot.y(range[0]), x2: plot.x(range[1]), y2: plot.y(range[1]) });
  dots(plot, values, predictions, "term-0 faint", 2.4);
}

function convergence(parent, steps, errors) {
  parent.replaceChildren();
  if (!errors.length) return element(parent, "p", "", "This fit took no steps.");
  const logs = errors.map((error) => (error === null ? null : Math.log10(Math.max(error, 1e-16))));
  const [low, high] = extent(logs);
  const up = numbers("relative error", [Math.floor(low), Math.ceil(high)], true);
  up.ticks = up.ticks.map(([power]) => [power, format(10 ** power)]);
  const plot = frame(parent, numbers("step", [0, Math.max(steps.at(-1), 1)], true), up);
  curve(plot, steps, logs, "term-0");
  dots(plot, steps.slice(-1), logs.slice(-1), "term-0", 4);
  if (errors.at(-1) !== null) element(parent, "p", "quiet ending", `The last error is ${format(errors.at(-1), 2)}.`);
}

// A row for each name, with a bar for each series.
function bars(parent, names, series, { isCount, range, logarithmic }) {
  const withNumbers = isCount || range;
  const table = element(element(parent, "div", "scroll"), "div", "bars");
  table.style.gridTemplateColumns = `fit-content(${series.length > 2 ? 45 : 60}%) repeat(${series.length}, minmax(0, 1fr))${withNumbers ? " auto" : ""}`;
  const ranges = series.map((values) => range ?? extent([0, ...values]));
  names.forEach((name, place) => {
    element(table, "div", "name", name);
    series.forEach((values, term) => {
      const [[low, high], value] = [ranges[term], values[place]];
      const track = element(table, "div", `track term-${term}`);
      if (value === null) return;
      track.title = format(value);
      const percent = (length) => `${(100 * length) / (high - low)}%`;
      // A range need not hold zero, so it gets a mark in place of a bar.
      if (range) element(track, "div", "mark").style.marginLeft = `${100 * shareOf(scaleOf("", range, logarithmic), value)}%`;
      else Object.assign(element(track, "div", "bar").style, { marginLeft: percent(Math.min(value, 0) - low), width: percent(Math.abs(value)) });
    });
    const first = series[0][place];
    if (isCount) element(table, "div", first ? "quiet" : "undetermined", format(first, 6));
    if (range) element(table, "div", "quiet", first === null ? "" : format(first, digitsFor(range, (range[1] - range[0]) / 10)));
  });
  mentionScrolling(table.parentElement);
}

// Only coordinates say what lies between two indices, so only they get a line.
function along(figure, axis, series, options) {
  const { isCount, range, logarithmic } = options;
  const onScale = axis.coordinates && (!axis.labelled || axis.names.every((name) => Number.isFinite(Number(name))));
  const fits = axis.step === 1 && (axis.size <= FEW || (axis.labelled && !axis.coordinates));
  if (fits && (isCount || !onScale)) return bars(figure, axis.names, series, options);
  const places = axis.coordinates ?? axis.names.map((_, place) => place * axis.step);
  const across = axis.coordinates ? scaleOf("", places, isGeometric(places)) : numbers("", extent(places), true);
  if (axis.labelled && !onScale) across.ticks = [];
  const plot = frame(figure, across, scaleOf("", range ?? [0, ...series.flat()], logarithmic), 190);
  for (let term = series.length - 1; term >= 0; term--) {
    if (axis.coordinates && !isCount) curve(plot, places, series[term], `term-${term}`);
    if (!axis.coordinates || isCount || places.length <= FEW) dots(plot, places, series[term], `term-${term}`, places.length > 60 ? 1.6 : 2.6);
  }
  if (isCount) dots(plot, places, series[0].map((count) => (count ? null : 0)), "undetermined", 3);
  if (!across.ticks.length) {
    const ends = element(figure, "div", "ends quiet");
    for (const end of extent(places)) element(ends, "span", "", axis.names[places.indexOf(end)]);
  }
  if (axis.step > 1) element(figure, "p", "quiet", `A point stands for ${axis.step.toLocaleString("en")} indices.`);
}

// With `isCount` the series counts something, and with a `range` all axes share that scale.
function alongAxes(parent, axes, seriesOf, options = {}) {
  const shown = axes.filter((axis) => seriesOf(axis).length);
  // A chart needs its width, which the grid knows once it has all figures.
  const figures = shown.map((axis) => element(element(parent, "figure"), "figcaption", "", axis.name).parentElement);
  shown.forEach((axis, place) => along(figures[place], axis, seriesOf(axis), options));
}
