// One variant as every dialect shows it, a form that changes it through one of them, and its history.

import { get, post } from "./api.js";
import { alert, choice, code, field, fill, h, time } from "./dom.js";
import { prevented } from "./formats.js";

// `onchange` is given the variant's row whenever that has been read.
export async function variantPanel(catalog, id, onchange) {
  const path = `browse/${catalog}/variants/${id}`;
  const [views, history, outcome] = [h("div.views"), h("ol.history", { "aria-label": "History" }), h("div.sent", { "aria-live": "polite" })];
  let shown = [];
  let variant;
  let turn = 0;

  async function refresh() {
    const mine = ++turn;
    const [now, past] = await Promise.all([get(path), get(`${path}/history`)]);
    if (mine !== turn) return;
    onchange((variant = past.variant));
    fill(history, past.history.map(entry));
    if (JSON.stringify(now) === JSON.stringify(shown)) return;
    fill(views, now.map((each, place) => view(each, shown[place])));
    views.querySelectorAll("pre").forEach(scrollToMark);
    shown = now;
  }

  await refresh();
  const value = h("input", { required: true, size: 8, inputmode: "decimal", autocomplete: "off" });
  const fact = choice([["stock", "Stock"], ["price", "Price"]], offer);
  const mount = h("select");

  function offer() {
    const able = shown.filter((each) => fact.value === "price" || each.has_stock);
    const chosen = mount.value;
    fill(mount, able.map(({ prefix, title }) => h("option", { value: prefix, selected: prefix === chosen }, `${title} (${prefix})`)));
    value.value = (fact.value === "stock" ? variant.stock : variant.amount) ?? "";
  }

  async function change() {
    const asked = { mount: mount.value, fact: fact.value, value: value.value.trim() };
    fill(outcome, await post(`${path}/edit`, asked).then(exchange, alert));
    await refresh();
  }

  offer();
  const element = h("div.panel", {},
    h("div.changing", {},
      h("form.stack", { "aria-label": "Change this variant", onsubmit: prevented(change) },
        h("div.controls", {}, field("Set", fact), field("To", value), field("Through", mount), h("button.primary", {}, "Send")),
        outcome),
      h("section", {}, h("h3", {}, "History"), history)),
    views);
  return { element, refresh };
}

const exchange = ({ requests, warning }) => [
  requests.map(({ method, path, body, status }) => h("p.mono", {}, h("b", {}, method), ` ${path} ${body} `, h("span.badge.fine", {}, String(status)))),
  !requests.length && h("p.quiet", {}, "It has that value already, so nothing was sent."),
  warning && alert({ message: warning }),
];

const entry = ({ at, source, what }) => h("li", {}, h("span.quiet", {}, time(at)), h("span.mono", {}, source), h("span", {}, what));

function scrollToMark(pre) {
  const mark = pre.querySelector("mark");
  if (mark && mark.offsetTop > pre.clientHeight - 40) pre.scrollTop = mark.offsetTop - pre.clientHeight / 2;
}

function view({ title, prefix, body, beside, has_stock, curl, masked_curl }, before) {
  return h("section.view", {},
    h("header", {}, h("h3", { title: prefix }, title), copyButton(title, curl)),
    h("div.bodies", {},
      code(body, `As ${title} shows it`, { before: before?.body }),
      beside && [
        h("p.remark", {}, "Its stock is at ", h("code", {}, beside.path)),
        code(beside.body, `Its stock as ${title} shows it`, { before: before && (before.beside?.body ?? "") }),
      ],
      !has_stock && h("p.remark", {}, `${title} has no stock.`)),
    h("code", { oncopy: (event) => copyInstead(event, curl) }, masked_curl));
}

function copyInstead(event, text) {
  event.clipboardData.setData("text/plain", text);
  event.preventDefault();
}

function copyButton(title, curl) {
  const button = h("button.small", { "aria-label": `Copy the curl line for ${title}` }, "Copy curl");
  button.onclick = () => {
    // navigator.clipboard is closed to pages that come over plain HTTP from another machine.
    const listener = (event) => copyInstead(event, curl);
    document.addEventListener("copy", listener);
    fill(button, document.execCommand("copy") ? "Copied" : "Not copied");
    document.removeEventListener("copy", listener);
  };
  return button;
}
