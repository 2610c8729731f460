// The key lives in a session cookie, which the service accepts only for requests that change nothing.
function keep(key, lifetime = "") {
  const secure = location.protocol === "https:" ? "; Secure" : "";
  const [name, path] = [document.getElementById("key-script").dataset.cookie, new URL("..", import.meta.url).pathname];
  document.cookie = `${name}=${encodeURIComponent(key)}; Path=${path}; SameSite=Strict${secure}${lifetime}`;
  location.reload();
}

document.getElementById("key-form")?.addEventListener("submit", (event) => {
  event.preventDefault();
  keep(document.getElementById("key").value.trim());
});
document.getElementById("forget-key")?.addEventListener("click", () => keep("", "; Max-Age=0"));
