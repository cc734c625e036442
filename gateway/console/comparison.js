// The table of SKUs by shops: each one's count and price as last seen.

import { get, post } from "./api.js";
import { field, fill, following, h, pager, table } from "./dom.js";
import { prevented } from "./formats.js";

export function comparison(catalog, act) {
  const path = `catalogs/${catalog}/shops`;
  const list = h("div.stack", { tabindex: -1 });
  const show = following(list, draw);
  const search = h("input", { type: "search", placeholder: "Name, SKU or barcode", oninput: () => load(1) });
  const marked = h("input", { type: "checkbox", onchange: () => load(1) });
  const element = h("section.comparison.stack", { hidden: true, "aria-label": `Variants of ${catalog} by shop` },
    h("div.toolbar", {},
      h("div.heading", {}, h("h2", {}, "Counts and prices"), h("p", {}, "As last seen in each shop. What differs from the catalog, after the shop's rules, is marked.")),
      h("label.check", {}, marked, "Only what differs or is unlinked"),
      field("Search", search)),
    list);
  let page = 1;
  // A link that is being typed outlasts the redrawing that a round of sync causes.
  const openForms = new Map();

  function load(wanted) {
    page = wanted;
    return show(async () => {
      const read = (page) => get(`${path}/variants`, { q: search.value, page, marked: marked.checked });
      const found = await read(wanted);
      return wanted > Math.max(found.pages, 1) ? { ...(await read(1)), page: 1 } : { ...found, page: wanted };
    });
  }

  function draw(found) {
    page = found.page;
    element.hidden = !found.shops.length;
    if (!found.rows.length) return h("p.card.empty", {}, "No variant to show.");
    const rows = found.rows.map((row) => variantRow(row, found.shops));
    return [h("div.card", {}, table("Variants by shop", ["SKU", "Catalog", ...found.shops], rows)), pager(page, found, "variant", load)];
  }

  function variantRow({ catalog: own, shops: cells }, names) {
    const named = own ?? cells.flatMap((cell) => cell.variants)[0];
    return h("tr", {},
      h("td", {}, h("div.mono", {}, named.sku ?? `id ${named.id}`), h("div.quiet", {}, named.name)),
      h("td", { "data-title": "Catalog" }, own ? figures(own, []) : h("span.badge.assumed", {}, "unlinked")),
      cells.map((cell, place) => h("td", { "data-title": names[place] }, shopCell(own, cell, names[place]))));
  }

  function shopCell(own, { variants, differs, is_linked, likely }, shop) {
    const holder = h("div.linking");
    const named = own ?? variants[0];
    if (!named) return null;
    const place = `${shop} ${Boolean(own)} ${named.id}`;
    const button = (label, onclick) => h("button.small", { onclick, "aria-label": `${label} ${named.sku ?? named.name} in ${shop}`, "data-place": place }, label);
    const run = (verb, asked) =>
      act(() => post(`${path}/${verb}`, { shop, ...asked }).then(() => openForms.delete(place)), `${named.name}: ${verb}ed.`);

    function ask() {
      const input = h("input", { required: true, size: 12, value: likely && (likely.sku ?? `id:${likely.id}`), "data-place": place });
      const asked = () => (own ? { sku: `id:${own.id}`, shop_sku: input.value.trim() } : { sku: input.value.trim(), shop_sku: `id:${named.id}` });
      fill(holder, h("form.controls", { onsubmit: prevented(() => run("link", asked())) },
        field(`Its SKU or id in ${own ? shop : "the catalog"}`, input), h("button.primary", {}, "Link")));
      openForms.set(place, holder);
      input.focus();
    }

    if (is_linked) openForms.delete(place);
    if (openForms.has(place)) return openForms.get(place);
    return fill(holder,
      h("div", {},
        variants.map((variant) => figures(variant, differs, own && variant.sku !== own.sku)),
        own && !variants.length && h(is_linked ? "span.quiet" : "span.badge.assumed", {}, is_linked ? "not in the last listing" : "unlinked"),
        likely && h("div.quiet", {}, `Likely ${likely.sku ?? likely.name}: ${likely.reason}`)),
      is_linked ? button("Unlink", () => run("unlink", { sku: `id:${own.id}` })) : button("Link", ask));
  }

  return { element, refresh: () => load(page) };
}

function figures({ stock, price, sku }, differs, showsSku) {
  const figure = (name, text) => (differs.includes(name) ? h("mark", { title: `The ${name} differs` }, text) : text);
  return h("div", {},
    figure("stock", stock === null ? "not tracked" : `${stock} left`), " · ", figure("price", price ?? "no price"),
    showsSku && sku && h("div.mono.quiet", {}, sku));
}
