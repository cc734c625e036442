import { get } from "./api.js";
import { code, field, fill, h, heading, latest, options, plural, table } from "./dom.js";

export function catalogPage(mounts) {
  const names = [...new Set(mounts.map((mount) => mount.catalog))];
  const list = h("div.stack");
  const show = latest(list);
  const onchange = () => load(1);
  const search = h("input", { type: "search", placeholder: "Name, tag or SKU", oninput: onchange });
  const catalog = h("select", { onchange }, options(names.map((name) => [name, name])));
  let page = 1;

  function load(wanted) {
    page = wanted;
    return show(async () => {
      const found = await get(`browse/${catalog.value}/products`, { q: search.value, page });
      if (!found.products.length) return empty(search.value);
      const cards = found.products.map((product, index) => productCard(catalog.value, product, !index));
      return [cards, pager(page, found, turn)];
    });
  }

  async function turn(wanted) {
    await load(wanted);
    list.querySelector("button")?.focus();
  }

  const element = h("section", {},
    h("div.toolbar", {},
      heading("Catalog", "Pick a variant to see it as each platform's API shows it."),
      names.length > 1 && field("Catalog", catalog),
      field("Search", search)),
    list);
  return { element, refresh: () => load(page) };
}

const empty = (searched) =>
  h("p.card.empty", {}, searched
    ? `No product matches “${searched}”.`
    : "The catalog is empty. Create a product through any dialect, import a file, or serve with --demo.");

function pager(page, { pages, total }, turn) {
  return h("div.pager", {},
    h("button", { disabled: page <= 1, onclick: () => turn(page - 1) }, "Previous"),
    h("span", { role: "status" }, `Page ${page} of ${pages} · ${plural(total, "product")}`),
    h("button", { disabled: page >= pages, onclick: () => turn(page + 1) }, "Next"));
}

function productCard(catalog, product, startsOpen) {
  const views = h("div.views");
  const show = latest(views);
  const buttons = product.variants.map((variant) =>
    h("button.link", { "aria-expanded": "false" }, variant.label));

  async function pick(index) {
    const opens = buttons[index].ariaExpanded === "false";
    buttons.forEach((button, other) => (button.ariaExpanded = String(opens && other === index)));
    const path = `browse/${catalog}/variants/${product.variants[index].id}`;
    await show(async () => (opens ? (await get(path)).map(view) : []));
  }

  const rows = product.variants.map((variant, index) =>
    h("tr", { onclick: () => pick(index).then(() => views.scrollIntoView({ block: "nearest" })) },
      h("td", {}, buttons[index], !variant.active && h("span.badge", {}, "inactive")),
      h("td.mono", {}, variant.sku),
      h("td", {}, price(variant)),
      h("td", {}, variant.stock ?? h("span.quiet", {}, "not tracked"))));
  if (startsOpen && rows.length) pick(0);
  return h("article.card.product", {},
    h("div.about", {}, h("h2", {}, product.name), h("p.quiet", {}, product.description)),
    table(`Variants of ${product.name}`, ["Variant", "SKU", "Price", "Stock"], rows),
    views);
}

function price({ amount, compare_at, currency, cadence }) {
  if (amount === null) return h("span.quiet", {}, "on request");
  const unit = cadence === "once" ? currency : `${currency} ${cadence}`;
  return [h("b", {}, amount), " ", h("span.quiet", {}, unit), " ", compare_at && h("s.quiet", {}, compare_at)];
}

function view({ title, prefix, body, curl }) {
  const line = h("code", {}, curl);
  const copy = h("button.small", { "aria-label": `Copy the curl line for ${title}` }, "Copy curl");
  copy.onclick = async () => {
    getSelection().selectAllChildren(line);
    // The clipboard is closed to pages that come over plain HTTP from another machine.
    const copied = await navigator.clipboard?.writeText(curl).then(() => true, () => false);
    fill(copy, copied ? "Copied" : "Selected");
  };
  return h("section.view", {},
    h("header", {}, h("h3", { title: prefix }, title), copy),
    code(body, `As ${title} shows it`),
    line);
}
