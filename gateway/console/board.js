// A page of cards, one for each thing that the catalogs have, with buttons that act on them.

import { catalogsOf } from "./api.js";
import { alert, fill, following, h, heading } from "./dom.js";

// `load` gives a catalog's things, and `card` draws one. Its `act` runs an action and redraws.
// `onchange` is told after an action, and whenever there is something new to draw.
export function boardPage(mounts, { title, lead, empty, load, card, onchange }) {
  const list = h("div.stack", { tabindex: -1 });
  const notice = h("div.notice", { role: "status" });
  const show = following(list, (things) => {
    onchange?.();
    return things.length ? things.map(([catalog, thing]) => card(catalog, thing, act)) : h("p.card.empty", {}, empty);
  });
  const thingsOf = async (catalog) => (await load(catalog)).map((thing) => [catalog, thing]);
  const refresh = () => show(async () => (await Promise.all(catalogsOf(mounts).map(thingsOf))).flat());

  async function act(action, said) {
    fill(notice, await action().then(() => said, alert));
    onchange?.();
    await refresh();
  }

  const element = h("section", {}, h("div.toolbar", {}, heading(title, lead)), notice, list);
  return { element, refresh, poll: refresh, act };
}
