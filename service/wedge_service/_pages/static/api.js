// Calls to the public API.
export const root = new URL("..", import.meta.url);
export const UNREACHABLE = "The service cannot be reached. Check that it is running, and try again.";

// `status` is that of the answer, if there was one.
export class ApiError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

// The cookie opens only what changes nothing. Another site can make a browser send it, but cannot read it into a header.
function authorization() {
  const prefix = `${document.getElementById("key-script").dataset.cookie}=`;
  const cookie = document.cookie.split("; ").find((own) => own.startsWith(prefix));
  return cookie ? { Authorization: `Bearer ${cookie.slice(prefix.length)}` } : {};
}

export async function request(url, { headers, ...options } = {}) {
  const reply = await fetch(url, { ...options, headers: { ...authorization(), ...headers } }).catch(() => {
    const hint = options.body instanceof File ? " If the file has changed since you chose it, choose it again." : "";
    throw new ApiError(UNREACHABLE + hint);
  });
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({}));
  const fallback = reply.status < 500 ? "The request was refused. Reload the page to see why." : UNREACHABLE;
  throw new ApiError(problem.detail ?? `${fallback} (HTTP ${reply.status})`, reply.status);
}

// The same request keeps its idempotency key, so that sending it again creates nothing twice.
const keys = new Map();
const answered = new Set();

// A request whose answer was lost may have been carried out, so its key stays.
export function forgetRequests() {
  for (const [signature, key] of keys) if (answered.delete(key)) keys.delete(signature);
}

function idempotencyKey(url, body) {
  const signature = JSON.stringify([url, body instanceof File ? [body.name, body.size, body.lastModified] : body]);
  if (!keys.has(signature)) keys.set(signature, crypto.getRandomValues(new Uint32Array(4)).join("-"));
  return keys.get(signature);
}

// `content` is a file, or an object to send as JSON.
export async function post(route, content = {}, query = "") {
  const url = new URL(`v1/${route}?${query}`, root);
  const isFile = content instanceof File;
  const body = isFile ? content : JSON.stringify(content);
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json", "Idempotency-Key": idempotencyKey(url, body) };
  const answer = await (await request(url, { method: "POST", body, headers })).json();
  answered.add(headers["Idempotency-Key"]);
  return answer;
}

export const remove = (route) => request(new URL(`v1/${route}`, root), { method: "DELETE" });

// The API names its files by ids. Here they get names for people.
export async function download(url, name) {
  const reply = await request(url);
  const file = await reply.blob().catch(() => Promise.reject(new ApiError(UNREACHABLE)));
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
