import { catalogsOf, get } from "./api.js";
import { choice, field, fill, h, heading, latest, pager, table } from "./dom.js";
import { variantPanel } from "./variant.js";

export function catalogPage(mounts) {
  const names = catalogsOf(mounts);
  const list = h("div.stack");
  const show = latest(list);
  const onchange = () => load(1);
  const search = h("input", { type: "search", placeholder: "Name, tag or SKU", oninput: onchange });
  const catalog = choice(names.map((name) => [name, name]), onchange);
  let page = 1;
  let cards = new Map();
  let place = null;

  function load(wanted) {
    page = wanted;
    return show(async () => {
      const found = await get(`browse/${catalog.value}/products`, { q: search.value, page });
      cards = new Map(found.products.map((product, index) => [product.id, productCard(catalog.value, product, !index)]));
      place = found.last;
      if (!cards.size) return empty(search.value);
      return [[...cards.values()].map((card) => card.element), pager(page, found, "product", turn)];
    });
  }

  // Follows what other clients write. A place that the log no longer has means a reset.
  async function poll() {
    if (place === null) return;
    const found = await get(`catalogs/${catalog.value}/changes`, { after: String(place), limit: 1000 }).catch((error) => error);
    if (found.status === 410) return load(page);
    place = found.last ?? place;
    for (const [product, changes] of Map.groupBy(found.changes ?? [], (change) => change.product)) {
      cards.get(product)?.follow(new Set(changes.map((change) => change.variant)));
    }
  }

  async function turn(wanted) {
    await load(wanted);
    list.querySelector("button")?.focus();
  }

  const element = h("section", {},
    h("div.toolbar", {},
      heading("Catalog", "Pick a variant to see it in each platform's API. Change it through one, and the others follow."),
      names.length > 1 && field("Catalog", catalog),
      field("Search", search)),
    list);
  return { element, refresh: () => load(page), poll };
}

const empty = (searched) =>
  h("p.card.empty", {}, searched
    ? `No product matches “${searched}”.`
    : "The catalog is empty. Create a product through any dialect, import a file, or serve with --demo.");

function productCard(catalog, product, startsOpen) {
  const holder = h("div.holder");
  const show = latest(holder);
  const rows = new Map(product.variants.map((variant) => [variant.id, variantRow(variant, () => pick(variant.id))]));
  let [picked, panel] = [null, null];

  async function pick(id) {
    picked = picked === id ? null : id;
    panel = null;
    rows.forEach((row, other) => (row.button.ariaExpanded = String(other === picked)));
    await show(async () => {
      const opened = picked && (await variantPanel(catalog, id, rows.get(id).update));
      if (picked === id) panel = opened;
      return opened?.element;
    });
  }

  function follow(changed) {
    const gone = () => {};
    panel?.refresh().catch(gone);
    for (const id of [...changed].filter((each) => rows.has(each) && each !== picked)) {
      get(`browse/${catalog}/variants/${id}/history`).then(({ variant }) => rows.get(id).update(variant), gone);
    }
  }

  if (startsOpen && rows.size) pick(product.variants[0].id);
  const element = h("article.card.product", {},
    h("div.about", {}, h("h2", {}, product.name), h("p.quiet", {}, product.description), pictures(product)),
    table(`Variants of ${product.name}`, ["Variant", "SKU", "Price", "Stock"], [...rows.values()].map((row) => row.element)),
    holder);
  return { element, follow };
}

// Only uploads, since the console asks no other host for anything.
const pictures = ({ name, uploads }) =>
  uploads.map((src) => h("img", { src: `.${src}`, alt: `Image of ${name}`, loading: "lazy" }));

function variantRow(variant, onclick) {
  const button = h("button.link", { "aria-expanded": "false" }, variant.label);
  const [sku, amount, stock] = [h("td.mono"), h("td"), h("td")];

  function update(now) {
    fill(sku, now.sku);
    fill(amount, price(now));
    fill(stock, now.stock ?? h("span.quiet", {}, "not tracked"));
  }

  update(variant);
  const name = h("td", {}, button, !variant.active && h("span.badge", {}, "inactive"));
  return { element: h("tr", { onclick }, name, sku, amount, stock), button, update };
}

function price({ amount, compare_at, currency, cadence }) {
  if (amount === null) return h("span.quiet", {}, "on request");
  const unit = cadence === "once" ? currency : `${currency} ${cadence}`;
  return [h("b", {}, amount), " ", h("span.quiet", {}, unit), " ", compare_at && h("s.quiet", {}, compare_at)];
}
