// Reading forms, sending them once, and showing the API's errors beside their fields.
import { forgetRequests } from "./api.js";

export const byId = (id) => document.getElementById(id);
export const lines = (text) => text.split(/[\n\t]/).map((line) => line.trim()).filter(Boolean);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Children that are strings become text, never markup.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// What is no number is sent as it was typed, and the API says so.
export function numberIn(field) {
  const text = field.value.trim();
  return text === "" ? null : Number.isFinite(Number(text)) ? Number(text) : text;
}

// A message begins with its field, as in "axes[1].labels: …", or names an option, as in "give missing=skip".
function fieldOf(form, message) {
  const fields = [...form.elements].filter((field) => field.name && !field.closest("[hidden]"));
  const place = message.match(/^[\w.[\]]+/)?.[0] ?? "";
  const options = [...message.matchAll(/\b(\w+)(?:=| option)|\b([a-z]+_[a-z_]+)\b/g)].map((match) => match[1] ?? match[2]);
  const isPlace = /^\S+:/.test(message);
  return (
    fields.find(({ name }) => name === place && (isPlace || !options.length)) ??
    fields.find(({ name }) => isPlace && (name.startsWith(place) || place.startsWith(name))) ??
    options.map((option) => fields.find(({ name }) => name === option)).find(Boolean) ??
    fields.find((field) => "main" in field.dataset)
  );
}

export function clearErrors(within) {
  for (const error of within.querySelectorAll(".error")) error.remove();
  for (const field of within.querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-errormessage");
  }
}

export function errorNote({ message, status }) {
  const note = element("p", { className: "error", role: "alert" }, message);
  // In another tab, so that this one keeps what was typed.
  if (status === 401) note.append(" ", element("a", { href: location.pathname, target: "_blank" }, "Enter another key"));
  return note;
}

export function showError(form, error) {
  clearErrors(form);
  const note = Object.assign(errorNote(error), { id: `${form.id}-error` });
  const field = [413, 422].includes(error.status) && fieldOf(form, error.message);
  if (!field) return form.append(note);
  field.closest("details")?.setAttribute("open", "");
  field.setAttribute("aria-invalid", "true");
  field.setAttribute("aria-errormessage", note.id);
  field.closest(".field").append(note);
  note.scrollIntoView({ block: "nearest" });
  return field;
}

let lastSent;

// `send` may return an address to go to. The forms are found by selector, since parts of a page get replaced.
export function onSubmit(selector, send) {
  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!form.matches(selector)) return;
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    // After another change, the same request is a new wish.
    if (form !== lastSent) forgetRequests();
    lastSent = form;
    form.ariaBusy = "true";
    clearErrors(form);
    try {
      const next = await send(form);
      if (next) return location.assign(next);
    } catch (error) {
      showError(form, error)?.focus();
    }
    form.ariaBusy = null;
  });
}

// The second click of a double click may come after the answer, and land on whatever is there by then.
document.addEventListener("click", (event) => event.detail > 1 && event.target.closest("button, a") && event.preventDefault(), true);
addEventListener("pageshow", (event) => event.persisted && location.reload());
