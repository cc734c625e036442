import { get, post } from "./api.js";
import { boardPage } from "./board.js";
import { h, table, time } from "./dom.js";

export const shopsPage = (mounts) =>
  boardPage(mounts, {
    title: "Shops",
    lead: "The live shops that sync keeps in line, and what waits for your decision.",
    empty: "No shop is linked. Add a [[shop]] table to gateway.toml, start the gateway again, and run variant-gateway sync.",
    load: async (catalog) => (await get(`catalogs/${catalog}/shops`)).shops,
    card,
  });

function card(catalog, shop, act) {
  const settle = (item, how) => () =>
    act(() => post(`catalogs/${catalog}/shops/resolve`, { what: item.id, how, shop: item.kind !== "oversold" && shop.name }),
      `${item.name}: settled. The next round of sync carries it out.`);
  const rows = shop.waiting.map((item) =>
    h("tr", {},
      h("td.narrow", {}, h("span.badge.assumed", {}, item.kind)),
      h("td", {}, h("b", {}, item.name), h("div", {}, item.text)),
      h("td", {}, h("div.buttons", {}, Object.entries(item.choices).map(([how, meaning]) =>
        h("button.small", { onclick: settle(item, how), "data-place": `${shop.name} ${item.id} ${how}` }, meaning[0].toUpperCase() + meaning.slice(1)))))));
  return h("article.card.board", {},
    h("header", {}, h("div", {}, h("h2", {}, shop.name), h("p.mono.quiet", {}, `${shop.dialect} · ${shop.url}`)), state(shop)),
    shop.error && h("p.alert", {}, shop.error),
    shop.warnings.map((warning) => h("p.remark", {}, warning)),
    rows.length ? table(`Waiting in ${shop.name}`, ["Kind", "What", "Settle it"], rows) : h("p.remark", {}, "Nothing waits."));
}

function state({ last_round, last_good_round, error }) {
  if (!last_round) return h("span.badge", {}, "not synced yet");
  if (!error) return h("p.quiet", {}, h("span.badge.fine", {}, "synced"), " ", time(last_round));
  return h("p.quiet", {}, h("span.badge.refused", {}, "failing"), " ", last_good_round ? ["last good ", time(last_good_round)] : "never good");
}
