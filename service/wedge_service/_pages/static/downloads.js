// A link with `download` is fetched, so that the file gets that name and a refusal appears beside the link.
import { download } from "./api.js";
import { clearErrors, errorNote } from "./forms.js";

export async function follow(link) {
  const place = link.parentElement.parentElement;
  clearErrors(place);
  link.ariaBusy = "true";
  await download(link.href, link.download).catch((error) => link.parentElement.after(errorNote(error)));
  link.ariaBusy = null;
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[download]");
  if (!link || event.defaultPrevented) return;
  event.preventDefault();
  if (link.ariaBusy !== "true") follow(link);
});
