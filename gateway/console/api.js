// Addresses are relative, so the console also works when the gateway is mounted inside an app.

const STORED = `variant-gateway key for ${location.pathname}`;

export const key = {
  get: () => sessionStorage.getItem(STORED),
  set: (value) => sessionStorage.setItem(STORED, value),
  forget: () => sessionStorage.removeItem(STORED),
};

export async function send(path, query = {}, details = {}) {
  const given = Object.entries(query).flatMap(([name, values]) => [values].flat().filter(Boolean).map((value) => [name, value]));
  const headers = { Authorization: `Bearer ${key.get()}` };
  const response = await fetch(`_gateway/${path}?${new URLSearchParams(given)}`, { headers, ...details });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw Object.assign(new Error(problem.detail ?? `The gateway answered ${response.status}.`), { status: response.status });
}

export const get = async (path, query) => (await send(path, query)).json();

export const post = async (path, query, body) => (await send(path, query, { method: "POST", body })).json();

export const catalogsOf = (mounts) => [...new Set(mounts.map((mount) => mount.catalog))];
