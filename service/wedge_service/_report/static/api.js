export async function get(path) {
  const reply = await fetch(`/v1${path}`);
  const body = await reply.json();
  if (!reply.ok) throw new Error(body.detail);
  return body;
}
