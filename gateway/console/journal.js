import { catalogsOf, get, send } from "./api.js";
import { code, following, h, heading, table } from "./dom.js";

export function journalPage(mounts) {
  const routes = catalogsOf(mounts).map((name) => `catalogs/${name}/journal`);
  const list = h("div.card");
  const show = following(list, (entries) =>
    entries.length ? table("Requests", ["Time", "Status", "Request"], entries.map(row)) : h("p.empty", {}, "No request has come in yet."));

  const refresh = () =>
    show(async () => {
      const entries = (await Promise.all(routes.map((route) => get(route)))).flat().reverse();
      return entries.sort((a, b) => Date.parse(b.at) - Date.parse(a.at));
    });

  const clear = () => Promise.all(routes.map((route) => send(route, {}, { method: "DELETE" }))).finally(refresh);

  const element = h("section", {},
    h("div.toolbar", {},
      heading("Journal", "What clients have sent to the sandbox, newest first. Keys are masked."),
      h("button", { onclick: refresh }, "Refresh"),
      h("button", { onclick: clear }, "Clear")),
    list);
  return { element, refresh };
}

function row({ at, status, method, mount, path, query, headers, body }) {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  const address = mount.replace(/\/$/, "") + path + (query && `?${query}`);
  return h("tr", {},
    h("td.mono.narrow", {}, new Date(at).toLocaleTimeString("en-GB")),
    h("td.narrow", {}, h(`span.badge.${status < 400 ? "fine" : "refused"}`, {}, String(status))),
    h("td", {}, h("details", {},
      h("summary.mono", {}, h("b", {}, method), " ", address),
      code(`${lines.join("\n")}\n\n${body}`.trim(), "Headers and body", { isJson: false }))));
}
