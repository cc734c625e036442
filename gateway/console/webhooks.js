import { get, post } from "./api.js";
import { boardPage } from "./board.js";
import { h, plural, table, time } from "./dom.js";

export const webhooksPage = (mounts) =>
  boardPage(mounts, {
    title: "Webhooks",
    lead: "What clients have subscribed to, and the latest attempts to deliver it.",
    empty: "Nobody has subscribed yet. A client does that through its platform's own webhook routes.",
    load: (catalog) => get(`catalogs/${catalog}/webhooks`),
    card,
  });

function card(catalog, { id, mount, url, events, enabled, backlog, retry_at, attempts }, act) {
  const again = (seq) => () =>
    act(() => post(`catalogs/${catalog}/webhooks/${id}/send-again`, { seq }), `Change ${seq} is being sent again.`);
  const rows = attempts.map(({ at, seq, event, outcome, status, error }) =>
    h("tr", {},
      h("td.narrow", {}, h(`span.badge.${outcome === "delivered" ? "fine" : "refused"}`, {}, outcome)),
      h("td", {}, h("span.mono", {}, event), " ", h("span.quiet", {}, `change ${seq}, `, time(at)), h("div", {}, error ?? `HTTP ${status}`)),
      h("td", {}, h("div.buttons", {},
        h("button.small", { onclick: again(seq), disabled: !enabled, "data-place": `${id} ${at}` }, "Send again")))));
  return h("article.card.board", {},
    h("header", {},
      h("div", {}, h("h2", {}, url), h("p.mono.quiet", {}, `${mount} · ${events.join(", ")}`)),
      h("p.quiet", {},
        !enabled ? h("span.badge", {}, "disabled") : backlog ? h("span.badge.assumed", {}, `${plural(backlog, "change")} behind`) : h("span.badge.fine", {}, "up to date"),
        retry_at && [" next try ", time(retry_at)])),
    rows.length ? table(`Attempts to ${url}`, ["Outcome", "Event", "Action"], rows) : h("p.remark", {}, "Nothing has been sent yet."));
}
