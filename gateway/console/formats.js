// What the pages that read and write files share.

import { choice, code, download, field, h } from "./dom.js";
import { lossCard } from "./losses.js";

const EXTENSIONS = { "application/json": "json", "application/jsonl": "jsonl", "text/csv": "csv" };
const MOST_SHOWN = 300_000;

// The controls for these query parameters, and a function that gives their values.
export function settings(names, formats, onchange) {
  const titles = formats.map(({ name, title }) => [name, title]);
  const word = (placeholder) => h("input", { placeholder, size: 6, onchange });
  const all = {
    from: ["From", choice([["", "Detect it"], ...titles], onchange)],
    to: ["To", choice(titles, onchange)],
    as: ["As", choice([["read", "The platform's reply"], ["create", "Requests that create it"]], onchange)],
    currency: ["Currency", word("BRL")],
    language: ["Language", word("en")],
    decimal_mark: ["Decimal mark", choice([["", "Detect it"], [".", "Point"], [",", "Comma"]], onchange)],
    known_only: ["What the catalog lacks", choice([["", "Create it"], ["true", "Only update"]], onchange)],
    fit: ["Beyond the target's limits", choice([["", "Report it"], ["true", "Fit it"]], onchange)],
  };
  return {
    fields: names.map((name) => field(...all[name])),
    query: () => Object.fromEntries(names.map((name) => [name, all[name][1].value])),
  };
}

export const titleOf = (formats, name) => formats.find((format) => format.name === name).title;

export async function resultOf(response, title, target) {
  const { payload, losses } = await response.json();
  const name = `${target}.${EXTENSIONS[response.headers.get("X-Payload-Type")] ?? "txt"}`;
  const cut = payload.length > MOST_SHOWN ? "\n… the download has the rest" : "";
  return [
    h("section.card", {},
      h("header", {}, h("h2", {}, title), download("Download", name, payload)),
      code(payload.slice(0, MOST_SHOWN) + cut, "Result", { isJson: !name.endsWith("csv") })),
    lossCard(losses),
  ];
}

export const prevented = (act) => (event) => {
  event.preventDefault();
  act?.(event);
};

export const dropZone = (take) => ({ ondragover: prevented(), ondrop: prevented((event) => take(event.dataTransfer.files[0])) });
