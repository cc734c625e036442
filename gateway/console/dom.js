// Everything on the page is built here, from text nodes. No markup is ever parsed.

export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  if (classes.length) element.className = classes.join(" ");
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) value && element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  const shown = children.flat(Infinity).filter((child) => child !== false && child != null);
  element.replaceChildren();
  for (const child of shown) element.append(child);
  return element;
}

export const field = (label, control) => h("label.field", {}, h("span", {}, label), control);

export const options = (pairs) => pairs.map(([value, title]) => h("option", { value }, title));

export const choice = (pairs, onchange) => h("select", { onchange }, options(pairs));

export const time = (at) => h("time", { datetime: at }, new Date(at).toLocaleString("sv"));

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const alert = (error) => h("p.alert", { role: "alert" }, error.message);

export const heading = (title, lead) => h("div.heading", {}, h("h1", {}, title), h("p", {}, lead));

export function table(label, headers, rows) {
  const head = h("thead", {}, h("tr", {}, headers.map((header) => h("th", { scope: "col" }, header))));
  return h("div.scrolls", {}, h("table", { "aria-label": label }, head, h("tbody", {}, rows)));
}

export function pager(page, { pages, total }, noun, turn) {
  const button = (label, wanted) =>
    h("button", { disabled: wanted < 1 || wanted > pages, onclick: () => turn(wanted), "data-place": label }, label);
  return h("div.pager", {},
    button("Previous", page - 1),
    h("span", { role: "status" }, `Page ${page} of ${pages} · ${plural(total, noun)}`),
    button("Next", page + 1));
}

const TOKEN = /("(?:[^"\\]|\\.)*")(\s*:)?|-?\d[\d.e+-]*|true|false|null/g;
const LONGEST_COLOURED = 200_000;

function coloured(text) {
  const parts = [];
  let end = 0;
  for (const found of text.matchAll(TOKEN)) {
    const kind = found[2] ? "key" : found[1] ? "string" : found[0] === "null" ? "null" : "number";
    parts.push(text.slice(end, found.index), h(`span.${kind}`, {}, found[0]));
    end = found.index + found[0].length;
  }
  return [parts, text.slice(end)];
}

function marked(text, before) {
  const old = Map.groupBy(before.split("\n"), (line) => line);
  return text.split("\n").map((line) =>
    old.get(line)?.pop() === undefined ? h("mark", {}, coloured(line), "\n") : [coloured(line), "\n"]);
}

// JSON stays the server's own text: parsing it here would turn 19.00 into 19.
// Lines that are not in `before` are marked.
export function code(text, label, { isJson = true, before } = {}) {
  const isPlain = !isJson || text.length > LONGEST_COLOURED;
  const content = isPlain ? text : before === undefined ? coloured(text) : marked(text, before);
  return h("pre", { tabindex: 0, role: "group", "aria-label": label }, content);
}

export function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const download = (label, name, content) => h("button.small", { onclick: () => save(name, content) }, label);

// Keeps the keyboard's place, by the `data-place` of the controls. If that control is gone
// the list itself takes it, so that a second Enter settles nothing else.
function redraw(list, content) {
  const place = list.contains(document.activeElement) && document.activeElement.dataset.place;
  fill(list, content());
  if (!place) return;
  ([...list.querySelectorAll("[data-place]")].find((control) => control.dataset.place === place) ?? list).focus();
}

// Runs `load` and gives its outcome to `use`, unless a later call has started meanwhile.
function lastCall(target, use) {
  let turn = 0;
  return async (load) => {
    const mine = ++turn;
    target.ariaBusy = "true";
    const outcome = await load().catch((error) => error);
    if (mine !== turn) return;
    target.ariaBusy = null;
    use(outcome);
  };
}

// Shows the elements that the last `load` gives, or its error.
export const latest = (target) =>
  lastCall(target, (content) => redraw(target, () => (content instanceof Error ? alert(content) : content)));

// Shows the data that the last `load` gives, as `draw` draws it. Data that has not changed
// is not drawn again, so what is open or selected stays so.
export function following(target, draw) {
  let drawn;
  return lastCall(target, (found) => {
    const state = found instanceof Error ? found.message : JSON.stringify(found);
    if (state === drawn) return;
    drawn = state;
    redraw(target, () => (found instanceof Error ? alert(found) : draw(found)));
  });
}
