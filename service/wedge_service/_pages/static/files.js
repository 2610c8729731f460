// A form's file, and the options for reading it.
import { counted, lines } from "./forms.js";

const OTHER_ENDINGS = { txt: "csv", nc4: "nc", cdf: "nc", netcdf: "nc" };

function formatOf(name, menu) {
  const endings = name.toLowerCase().split(".").slice(1).reverse();
  const formats = [...menu.options].map((option) => option.value);
  return [...endings, ...endings.map((ending) => OTHER_ENDINGS[ending])].find((format) => formats.includes(format));
}

export function readingQuery(form) {
  const { file, format } = form.elements;
  const query = new URLSearchParams({ format: format.value || (formatOf(file.files[0].name, format) ?? file.files[0].name.split(".").pop()) });
  for (const field of form.querySelectorAll("[data-option]")) {
    if (field.type === "checkbox" && !field.checked) continue;
    const values = field.type === "textarea" ? lines(field.value) : [field.value.trim()];
    for (const value of values.filter(Boolean)) query.append(field.name, value);
  }
  return query;
}

export const describeLeftOut = ({ place, numbers, reason }) => `Left out (${counted(numbers, "number")}), ${place}: ${reason.replace(/\.$/, "")}.`;

// Anywhere on the page, since a browser would otherwise leave the page to open a file that misses the field.
export function acceptDrops(field) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    field.setCustomValidity(event.dataTransfer.files.length > 1 ? "Drop one file at a time." : "");
    if (field.validity.customError) {
      field.reportValidity();
      return setTimeout(() => field.setCustomValidity(""), 3000);
    }
    field.files = event.dataTransfer.files;
    field.focus();
    field.dispatchEvent(new Event("change", { bubbles: true }));
  });
}
