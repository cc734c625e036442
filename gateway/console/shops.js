import { catalogsOf, get, post } from "./api.js";
import { boardPage } from "./board.js";
import { comparison } from "./comparison.js";
import { h, table, time } from "./dom.js";

const EXAMPLES = 5;
const GROUPS = 6;

export function shopsPage(mounts) {
  const board = boardPage(mounts, {
    title: "Shops",
    lead: "The live shops that sync keeps in line, and what waits for your decision.",
    empty: "No shop is linked. Add one with variant-gateway connect, and start the gateway again with serve --sync.",
    load: async (catalog) => (await get(`catalogs/${catalog}/shops`)).shops,
    card,
    onchange: () => tables.forEach((each) => each.refresh()),
  });
  const tables = catalogsOf(mounts).map((catalog) => comparison(catalog, board.act));
  board.element.append(...tables.map((each) => each.element));
  return board;
}

const capital = (text) => text[0].toUpperCase() + text.slice(1);
const opened = new Set();

function card(catalog, shop, act) {
  const buttons = (choices, asked, said, prefix = "") =>
    h("div.buttons", {}, Object.entries(choices).map(([how, meaning]) =>
      h("button.small", {
        onclick: () => act(() => post(`catalogs/${catalog}/shops/resolve`, { ...asked, how }), `${said}: settled. The next round of sync carries it out.`),
        "data-place": `${shop.name} ${asked.what} ${asked.field} ${how}`,
      }, capital(prefix + meaning))));
  const owner = (item) => item.kind !== "oversold" && shop.name;
  const itemRow = (item) =>
    h("tr", {},
      h("td.narrow", {}, h("span.badge.assumed", {}, item.kind)),
      h("td", {}, h("b", {}, item.name), h("div", {}, item.text)),
      h("td", {}, buttons(item.choices, { what: item.id, shop: owner(item) }, item.name)));

  function kindRows(items) {
    const [first] = items;
    if (items.length === 1) return itemRow(first);
    const title = `${items.length} × ${[first.group, first.kind].filter(Boolean).join(" ")}`;
    const choices = Object.fromEntries(Object.entries(first.choices).filter(([how]) => items.every((item) => how in item.choices)));
    const place = `${shop.name} ${first.kind} ${first.group}`;
    const rest = h("tr", {}, h("td", { colspan: 3 }, h("button.link", { onclick: showAll }, `Show the other ${items.length - EXAMPLES}`)));
    const shown = opened.has(place) ? items : items.slice(0, EXAMPLES);

    function showAll() {
      const rows = items.slice(EXAMPLES).map(itemRow);
      opened.add(place);
      rest.replaceWith(...rows);
      rows[0].querySelector("button").focus();
    }

    return [
      h("tr.whole", {},
        h("td", { colspan: 2 }, h("b", {}, title)),
        h("td", {}, buttons(choices, { what: first.kind, field: first.group, shop: owner(first) }, title, "all: "))),
      shown.map(itemRow),
      shown.length < items.length && rest,
    ];
  }

  const rows = [...Map.groupBy(shop.waiting, (item) => `${item.kind} ${item.group}`).values()].map(kindRows);
  return h("article.card.board", {},
    h("header", {}, h("div", {}, h("h2", {}, shop.name), h("p.mono.quiet", {}, `${shop.dialect} · ${shop.url}`)), state(shop)),
    h("ul.rules", { "aria-label": `Rules of ${shop.name}` }, rulesOf(shop).map((rule) => h("li", {}, rule))),
    shop.error && h("p.alert", {}, shop.error),
    shop.warnings.map((warning) => h("p.remark", {}, warning)),
    rows.length ? table(`Waiting in ${shop.name}`, ["Kind", "What", "Settle it"], rows) : h("p.remark", {}, "Nothing waits."));
}

function rulesOf({ rules, notify, last_delivery }) {
  const groups = (some) => (some.length === GROUPS ? "everything" : some.join(", ") || "nothing");
  const selection = (word) => Object.entries(rules[word]).map(([kind, patterns]) => `${capital(word)} ${kind} ${patterns.join(", ")}`);
  return [
    `Takes ${groups(rules.take)}`,
    `Sends ${groups(rules.send)}`,
    ...selection("only"),
    ...selection("skip"),
    rules.reserve && `Holds back ${rules.reserve}`,
    rules.price_factor && `Prices × ${rules.price_factor}`,
    rules.price_ending && `Prices end in ${rules.price_ending}`,
    notify && (last_delivery ? ["Last webhook ", time(last_delivery)] : "No webhook yet"),
  ].filter(Boolean);
}

function state({ last_round, last_good_round, error }) {
  if (!last_round) return h("span.badge", {}, "not synced yet");
  if (!error) return h("p.quiet", {}, h("span.badge.fine", {}, "synced"), " ", time(last_round));
  return h("p.quiet", {}, h("span.badge.refused", {}, "failing"), " ", last_good_round ? ["last good ", time(last_good_round)] : "never good");
}
