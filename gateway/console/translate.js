import { send } from "./api.js";
import { code, field, h, heading, latest, options, plural, table } from "./dom.js";

const SERIOUS_FIRST = ["refused", "warning", "unresolved", "fitted", "rounded", "joined", "assumed", "dropped"];
const LEVELS = { buyer: "Buyers", content: "Content", bookkeeping: "Ids and times" };
const rank = ({ level, kind }) => Object.keys(LEVELS).indexOf(level) * SERIOUS_FIRST.length + SERIOUS_FIRST.indexOf(kind);
const EXTENSIONS = { "application/json": "json", "application/jsonl": "jsonl", "text/csv": "csv" };
const MOST_SHOWN = 300_000;

export function translatePage(formats) {
  const outcome = h("div.outcome", { "aria-live": "polite" });
  const show = latest(outcome);
  const titles = new Map(formats.map(({ name, title }) => [name, title]));
  const choice = (pairs) => h("select", { onchange: run }, options(pairs));
  const word = (placeholder) => h("input", { placeholder, size: 6, onchange: run });
  const settings = {
    from: ["From", choice([["", "Detect it"], ...titles])],
    to: ["To", choice([...titles])],
    as: ["As", choice([["read", "The platform's reply"], ["create", "Requests that create it"]])],
    currency: ["Currency", word("BRL")],
    language: ["Language", word("en")],
    decimal_mark: ["Decimal mark", choice([["", "Detect it"], [".", "Point"], [",", "Comma"]])],
    fit: ["Beyond the target's limits", choice([["", "Report it"], ["true", "Fit it"]])],
  };
  const text = h("textarea", { rows: 9, spellcheck: "false", oninput: () => hold(null) });
  const picker = h("input", { type: "file", hidden: true, onchange: () => take(picker.files[0]) });
  let file = null;

  // A file goes to the gateway as bytes, which knows its encodings better than a browser does.
  function hold(chosen) {
    file = chosen;
    text.placeholder = file ? `Using the file ${file.name}` : "Paste JSON or CSV here, or drop a file.";
  }

  function take(chosen) {
    if (!chosen) return;
    hold(chosen);
    text.value = picker.value = "";
    run();
  }

  async function loadExample() {
    const example = await send("example", { format: settings.from[1].value });
    hold(null);
    text.value = await example.text();
    run();
  }

  function run() {
    const body = file ?? text.value;
    if (!body) return;
    const query = Object.fromEntries(Object.entries(settings).map(([name, [, { value }]]) => [name, value]));
    show(async () => {
      const response = await send("translate", { ...query, text: "true" }, { method: "POST", body });
      const { payload, losses } = await response.json();
      const title = `${titles.get(response.headers.get("X-Source-Format"))} → ${titles.get(query.to)}`;
      const name = `${query.to}.${EXTENSIONS[response.headers.get("X-Payload-Type")] ?? "txt"}`;
      return [result(title, name, payload), lossCard(losses)];
    });
  }

  const dropping = (act) => (event) => {
    event.preventDefault();
    act?.(event);
  };
  hold(null);
  const element = h("section.stack", { ondragover: dropping(), ondrop: dropping((e) => take(e.dataTransfer.files[0])) },
    heading("Translate", "A payload or a sheet in another platform's form, with all that does not carry over."),
    h("form.card.stack.padded", { onsubmit: dropping(run) },
      field("Input", text),
      h("div.controls", {}, Object.values(settings).map(([label, control]) => field(label, control))),
      h("div.controls", {},
        h("button.primary", {}, "Translate"),
        h("button", { type: "button", onclick: () => picker.click() }, "Choose a file"),
        h("button", { type: "button", onclick: loadExample }, "Load an example"),
        picker)),
    outcome);
  return { element };
}

function download(label, name, content) {
  const onclick = () => {
    const href = URL.createObjectURL(new Blob([content]));
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return h("button.small", { onclick }, label);
}

function result(title, name, payload) {
  const cut = payload.length > MOST_SHOWN ? "\n… the download has the rest" : "";
  return h("section.card", {},
    h("header", {}, h("h2", {}, title), download("Download", name, payload)),
    code(payload.slice(0, MOST_SHOWN) + cut, "Result", !name.endsWith("csv")));
}

function lossCard(losses) {
  if (!losses.length) return h("section.card", {}, h("header", {}, h("h2", {}, "Nothing was lost")));
  const groups = [...Map.groupBy(losses, (loss) => `${loss.kind} ${loss.field}`).values()];
  groups.sort(([a], [b]) => rank(a) - rank(b));
  const rows = groups.map((group) => {
    const [{ field: name, kind, record, value, reason, level }] = group;
    const records = new Set(group.map((loss) => loss.record)).size;
    const example = typeof value === "string" ? value : JSON.stringify(value);
    return h("tr", {},
      h("td", {}, h("span.mono", {}, name), h("br"), h(`span.badge.${kind}`, {}, kind)),
      h("td", {}, LEVELS[level]),
      h("td", {}, records > 1 ? plural(records, "record") : record),
      h("td", {}, reason, h("div.mono.quiet", {}, example.slice(0, 80))));
  });
  const title = losses.length === 1 ? "1 loss" : `${losses.length.toLocaleString("en")} losses`;
  return h("section.card", {},
    h("header", {}, h("h2", {}, title), download("Download the report", "losses.json", JSON.stringify(losses, null, 2))),
    table("Losses", ["Field", "Touches", "Where", "Why, with an example"], rows));
}
