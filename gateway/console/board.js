// A page of cards, one for each thing that the catalogs have, with buttons that act on them.

import { catalogsOf } from "./api.js";
import { alert, fill, h, heading, keepingFocus, latest } from "./dom.js";

// `load` gives a catalog's things, and `card` draws one. Its `act` runs an action and redraws.
// `onchange` is told whenever there is something new to draw.
export function boardPage(mounts, { title, lead, empty, load, card, onchange }) {
  const list = h("div.stack", { tabindex: -1 });
  const notice = h("div.notice", { role: "status" });
  const show = latest(list);
  let drawn;
  let turn = 0;

  async function refresh() {
    const mine = ++turn;
    const loading = Promise.all(catalogsOf(mounts).map(async (name) => (await load(name)).map((thing) => [name, thing])));
    const state = await loading.then(JSON.stringify, () => null);
    if (mine !== turn || (state && state === drawn)) return;
    drawn = state;
    onchange?.();
    await keepingFocus(list, () => show(async () => {
      const cards = (await loading).flat().map(([catalog, thing]) => card(catalog, thing, act));
      return cards.length ? cards : h("p.card.empty", {}, empty);
    }));
  }

  async function act(action, said) {
    fill(notice, await action().then(() => said, alert));
    drawn = null;
    await refresh();
  }

  const element = h("section", {}, h("div.toolbar", {}, heading(title, lead)), notice, list);
  return { element, refresh, poll: refresh, act };
}
