// From dark blue to yellow with rising lightness, so the order survives colour blindness and both themes.
const COLOURS = [[36, 22, 84], [44, 92, 150], [34, 150, 140], [126, 202, 84], [250, 232, 70]];
// In pixels: a letter, a line, and the height of a map whose rows are too many to name.
const [LETTER, LINE, DENSE_HEIGHT] = [7.5, 17, 320];

function colour(share) {
  const place = Math.min(Math.max(share, 0), 0.9999) * (COLOURS.length - 1);
  const [from, to] = COLOURS.slice(Math.floor(place));
  return `rgb(${from.map((part, channel) => Math.round(part + (to[channel] - part) * (place % 1)))})`;
}

// Every category is named. Of many numbers or dates, every so many are.
function strideOf(side, most) {
  return side.categorical || side.names.length <= most ? 1 : Math.ceil(side.names.length / Math.min(most, 10));
}

// Scrolls the box, and not the page.
function centre(box, cell) {
  if (!cell) return;
  const [outer, inner] = [box, cell].map((node) => node.getBoundingClientRect());
  box.scrollBy(inner.left - outer.left - outer.width / 2, inner.top - outer.top - outer.height / 2);
}

// `rows[i][j]` belongs to `down.names[i]` and `across.names[j]`. Cells without a prediction stay blank.
// The cell at the sides' `chosen` places is outlined.
function heatMap(parent, rows, down, across, logarithmic) {
  parent.replaceChildren();
  const [low, high] = extent(rows.flat());
  const scale = scaleOf("", [low, high], logarithmic);
  const digits = digitsFor([low, high], (high - low) / 5);
  const margin = Math.min(0.3 * parent.clientWidth, 10 + LETTER * Math.max(...down.names.map((name) => name.length)));
  const room = parent.clientWidth - margin;
  const [downStride, acrossStride] = [strideOf(down, FEW), strideOf(across, Math.floor(room / LINE))];
  const width = room / across.names.length;
  const upright = across.names.some((name) => name.length * LETTER > width * acrossStride);
  const printed = downStride === 1 && rows.every((row) => row.every((value) => value === null || format(value, digits).length * LETTER < width));
  const map = element(element(parent, "div", "scroll"), "div", "heat");
  map.style.gridTemplateColumns = `${margin}px repeat(${across.names.length}, ${acrossStride === 1 ? "minmax(min-content, 1fr)" : "minmax(0, 1fr)"})`;
  map.style.gridAutoRows = downStride === 1 ? "minmax(22px, auto)" : `${DENSE_HEIGHT / rows.length}px`;
  map.style.gridTemplateRows = "auto";
  element(map, "div", "corner");
  for (let j = 0; j < across.names.length; j += acrossStride) {
    const span = Math.min(acrossStride, across.names.length - j);
    const head = element(map, "div", `head${acrossStride > 1 ? " first" : ""}`);
    head.style.gridColumn = `span ${span}`;
    if (span === acrossStride) element(head, "span", upright ? "upright" : "", across.names[j]);
  }
  rows.forEach((row, i) => {
    if (i % downStride === 0) {
      const span = Math.min(downStride, rows.length - i);
      element(map, "div", `name${downStride > 1 ? " first" : ""}`, span === downStride ? down.names[i] : "").style.gridRow = `span ${span}`;
    }
    row.forEach((value, j) => {
      const share = shareOf(scale, value);
      const cell = element(map, "div", share > 0.55 ? "cell light" : "cell", printed && value !== null ? format(value, digits) : "");
      if (value !== null) cell.style.background = colour(share);
      cell.place = [i, j];
      if (i === down.chosen && j === across.chosen) cell.classList.add("chosen");
    });
  });
  mentionScrolling(map.parentElement);
  centre(map.parentElement, map.querySelector(".chosen"));
  const legend = element(parent, "div", "ramp quiet");
  element(legend, "span", "", format(low, digits));
  element(legend, "i").style.background = `linear-gradient(to right, ${COLOURS.map((own) => `rgb(${own})`)})`;
  element(legend, "span", "", format(high, digits));
  if (scale.warp) element(legend, "span", "", "log scale");
  const readout = readoutFor(parent, "Point at a cell, or tap it, for its value.");
  map.addEventListener("pointerover", ({ target: { place } }) => {
    if (!place) return;
    const value = rows[place[0]][place[1]];
    readout(`${down.names[place[0]]}, ${across.names[place[1]]}: ${value === null ? "no prediction" : format(value, digits + 2)}`);
  });
}
