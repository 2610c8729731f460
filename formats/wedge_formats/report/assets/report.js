function byId(id) {
  return document.getElementById(id);
}

// A file that the page carries, gzipped and in base 64.
function unpack(text) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  return new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

function offerFiles(files) {
  for (const button of document.querySelectorAll("[data-file]")) {
    button.addEventListener("click", async () => {
      const download = button.dataset.file;
      const href = URL.createObjectURL(new Blob([await unpack(files[download])], { type: "text/csv" }));
      Object.assign(document.createElement("a"), { href, download }).click();
    });
  }
  // The button at the top gives the worksheet that is shown below.
  byId("next")?.addEventListener("change", ({ target }) => (byId("next-worksheet").dataset.file = `${target.id}.csv`));
}

async function drawReport(data) {
  offerFiles(data.files);
  alongAxes(byId("factors"), data.axes, (axis) => axis.terms);
  alongAxes(byId("coverage"), data.axes, (axis) => [axis.coverage], true);
  if (data.start) {
    heldOut(byId("held-out"), ...data.held_out);
    convergence(byId("convergence"), ...data.convergence);
    const source = data.slices_url ? servedSlices(data) : savedSlices(data, new Float64Array(await unpack(data.files.block)));
    await showSlices(data, source);
  }
  document.body.dataset.drawn = "true";
}

if (byId("data")) drawReport(JSON.parse(byId("data").textContent));
