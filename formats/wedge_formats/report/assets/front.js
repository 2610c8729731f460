// The trade-off between two targets. An experiment is a place in the lists of `_trade_off.py`.

// The experiments that no other beats on both goals: in the order of the first, each must improve on the second.
function paretoFront(experiments, values, goals) {
  const [first, second] = goals.map(([target, goal]) => (experiment) => (goal === "max" ? 1 : -1) * values[target][experiment]);
  const front = [];
  for (const experiment of [...experiments].sort((a, b) => first(b) - first(a) || second(b) - second(a))) {
    if (!front.length || second(experiment) > second(front.at(-1))) front.push(experiment);
  }
  return front;
}

function frontTable(parent, trade, front, targets, level) {
  parent.replaceChildren();
  if (!front.length) return;
  const table = element(parent, "table", "records");
  const head = element(element(table, "thead"), "tr");
  for (const name of [...targets.map((target) => trade.targets[target]), "Measured", ...trade.axes.map((axis) => axis.name)]) element(head, "th", "", name);
  const body = element(table, "tbody");
  for (const experiment of front) {
    const row = element(body, "tr");
    const cell = (name, className) => {
      const made = element(row, "td", className);
      made.dataset.name = name;
      return made;
    };
    for (const target of targets) {
      const [value, low, high] = [trade.values, trade.lower, trade.upper].map((layer) => layer[target][experiment]);
      const text = element(cell(trade.targets[target], "figure"), "span");
      if (value === null) continue;
      const digits = high > low ? Math.min(digitsFor([low, high], high - low), 6) : 6;
      element(text, "b", "", format(value, digits));
      if (low !== null && high !== null) element(text, "span", "quiet", ` ${format(low, digits)} to ${format(high, digits)}`);
    }
    const measured = targets.map((target) => {
      const value = trade.measured[target][experiment];
      return value !== null ? format(value, 4) : trade.unmeasurable[target].includes(experiment) ? "unmeasurable" : "no";
    });
    const texts = measured.every((text) => text === "no") ? ["no"] : measured;
    cell("Measured", texts.includes("unmeasurable") ? "figure undetermined" : "figure").textContent = texts.join(", ");
    for (const { name, names, places } of trade.axes) element(cell(name, ""), "bdi", "", names[places[experiment]]);
  }
  element(parent, "p", "quiet", `Beside each prediction is its ${100 * level}% interval.`);
}

function frontChart(parent, trade, experiments, front, [across, up]) {
  parent.replaceChildren();
  const of = (target, own) => own.map((experiment) => trade.values[target][experiment]);
  const limits = (target) => trade.require.filter(([own]) => own === target).flatMap(([, ...ends]) => ends.filter((end) => end !== null));
  const scale = (target) => scaleOf(trade.targets[target], [...of(target, experiments), ...limits(target)], trade.logarithmic[target]);
  const plot = frame(parent, scale(across), scale(up), 340);
  const { svg, x, y, box } = plot;
  for (const end of limits(across)) add(svg, "line", { class: "guide", x1: x(end), x2: x(end), y1: box.top, y2: box.bottom });
  for (const end of limits(up)) add(svg, "line", { class: "guide", x1: box.left, x2: box.right, y1: y(end), y2: y(end) });
  const isMeasured = (experiment) => [across, up].every((target) => trade.measured[target][experiment] !== null);
  const mark = (own, className, r) => dots(plot, of(across, own), of(up, own), className, r);
  mark(experiments.filter((experiment) => !isMeasured(experiment)), "term-5 faint", 1.6);
  mark(experiments.filter(isMeasured), "term-0", 2.4);
  // With further goals, the front is no curve in these two.
  if (trade.goals.length <= 2) curve(plot, of(across, front), of(up, front), "term-1");
  mark(front, "term-1 front", 4);
  const readout = readoutFor(parent, front.length ? "Point at an experiment of the front, or tap it, for its settings." : "");
  svg.querySelectorAll(".front").forEach((dot, place) =>
    dot.addEventListener("pointerover", () => {
      const settings = trade.axes.map(({ name, names, places }) => `${name} = ${names[places[front[place]]]}`);
      const values = [up, across].map((target) => `${trade.targets[target]} ${format(trade.values[target][front[place]], 4)}`);
      readout(`${settings.join(", ")}: ${values.join(", ")}`);
    }),
  );
}

function showTradeOff(trade, level) {
  const form = byId("front-controls");
  const named = [...new Set([...trade.goals, ...trade.require].map(([target]) => target))];
  let shown = [...new Set([...named, 0, 1])].slice(0, 2);
  const sides = ["Up", "Across"].map((text, side) => ({
    target: labelled(form, text, list(trade.targets, shown[side])),
    goal: trade.front ? null : labelled(form, "Goal", list(["high", "low"], 0)),
  }));

  function draw() {
    const chosen = sides.map(({ target }) => Number(target.value));
    shown = chosen[0] === chosen[1] ? [shown[1], shown[0]] : chosen;
    sides.forEach(({ target }, side) => (target.value = shown[side]));
    const isPredicted = (experiment) => shown.every((target) => trade.values[target][experiment] !== null);
    const experiments = [...trade.values[0].keys()].filter(isPredicted);
    const goals = trade.front ? trade.goals : sides.map(({ goal }, side) => [shown[side], ["max", "min"][goal.value]]);
    const front = trade.front?.filter(isPredicted) ?? paretoFront(experiments, trade.values, goals);
    const [first, goal] = goals[0];
    front.sort((a, b) => (goal === "max" ? -1 : 1) * (trade.values[first][a] - trade.values[first][b]));
    frontChart(byId("front-chart"), trade, experiments, front, [shown[1], shown[0]]);
    frontTable(byId("front-table"), trade, front, [...new Set([...named, ...shown])], level);
    const isSearched = trade.front || trade.whole || Math.max(...shown) < 2;
    byId("front-note").textContent = [
      trade.note || `The front has ${front.length.toLocaleString("en")} experiment${front.length === 1 ? "" : "s"}.`,
      trade.whole ? "" : isSearched ? "The other points are a sample." : "It is that of a sample of the experiments.",
      trade.proven && (trade.front || trade.whole) ? "" : "The model may have better ones.",
    ].join(" ");
  }

  form.addEventListener("change", draw);
  draw();
}
