function byId(id) {
  return document.getElementById(id);
}

// A file that the page carries, gzipped and in base 64.
function unpack(text) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  return new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

function offerFiles({ files, file_prefix }) {
  for (const button of document.querySelectorAll("[data-file]")) {
    button.addEventListener("click", async () => {
      const download = file_prefix + button.dataset.file;
      const href = URL.createObjectURL(new Blob([await unpack(files[button.dataset.file])], { type: "text/csv" }));
      Object.assign(document.createElement("a"), { href, download }).click();
    });
  }
  // The button at the top gives the worksheet that is shown below.
  byId("next")?.addEventListener("change", ({ target }) => (byId("next-worksheet").dataset.file = `${target.id}.csv`));
}

// Phones show no scroll bars, and a table that is cut between two rows looks whole.
function markLongTables() {
  for (const box of document.querySelectorAll(".short")) box.classList.toggle("more", box.firstElementChild?.offsetHeight > box.clientHeight + 4);
}

// The charts of the tensor's only value, or of one target.
async function drawView(data, view, source) {
  const { logarithmic } = view;
  const axes = view.axes.map((own) => ({ ...data.axes[own.mode], ...own }));
  if (byId("means")) alongAxes(byId("means"), axes, (axis) => [axis.means], { range: extent(axes.flatMap((axis) => axis.means)), logarithmic });
  alongAxes(byId("factors"), axes, (axis) => axis.terms);
  alongAxes(byId("coverage"), axes, (axis) => [axis.coverage], { isCount: true });
  if (!view.start) return;
  heldOut(byId("held-out"), ...view.held_out, logarithmic);
  convergence(byId("convergence"), ...view.convergence);
  await showSlices(data, view, source);
}

async function drawReport(data) {
  offerFiles(data);
  if (data.trade_off) showTradeOff(data.trade_off, data.level);
  const block = data.files.block && new Float64Array(await unpack(data.files.block));
  const source = block ? savedSlices(data, block) : servedSlices(data);
  const tabs = [...document.getElementsByName("view")];

  async function show() {
    document.body.dataset.drawn = "false";
    const place = Math.max(tabs.findIndex((tab) => tab.checked), 0);
    for (const id of ["findings", "evidence"]) byId(id)?.replaceChildren(byId(`${id}-${place}`).content.cloneNode(true));
    markLongTables();
    await drawView(data, data.views[place], source);
    document.body.dataset.drawn = "true";
  }

  byId("view-tabs")?.addEventListener("change", show);
  document.addEventListener("change", markLongTables);
  await show();
  // The charts have moved what the address points at.
  if (location.hash) byId(location.hash.slice(1))?.scrollIntoView();
}

if (byId("data")) drawReport(JSON.parse(byId("data").textContent));
