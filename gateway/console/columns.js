// How a sheet's columns are read, with a menu of fields for each.

import { choice, field, h, table } from "./dom.js";

const CONTROLS = {
  "--currency": "Currency",
  "--language": "Language",
  "--decimal-mark": "Decimal mark",
  "--fit": "Fit it",
  "--from": "From",
  "--sheet": "Sheet",
  "--known-only": "Only update",
  "--catalog": "Catalog",
};

// The gateway's messages name the command's options. Here they name this page's controls.
export const inOwnWords = (text) =>
  text
    .replaceAll(/--column "((?:[^"\\]|\\.)*)=FIELD"/g, "the menu of “$1”")
    .replaceAll(/--column "((?:[^"\\]|\\.)*)=(\w+)"/g, "“$2” in the menu of “$1”")
    .replaceAll(/--[a-z]+(-[a-z]+)?/g, (flag) => (flag in CONTROLS ? `“${CONTROLS[flag]}”` : flag));

// `onchange` gets a header with its field, which is empty to have it worked out again.
export function columnsCard({ columns, fields, sheets }, onchange, onsheet) {
  const rows = columns.map(({ text, field: read, how, samples }) => {
    const unread = how === "kept" ? "Kept for its format" : "Not understood";
    const automatic = how === "named" ? "Work it out" : read ? `${read}, by its header` : unread;
    const menu = choice([["", automatic], ...fields.map((name) => [name, name])], () => onchange(text, menu.value));
    menu.value = how === "named" ? read : "";
    menu.ariaLabel = `Read ${text} as`;
    menu.dataset.place = text;
    return h("tr", {}, h("td", {}, h("b", {}, text)), h("td.quiet", {}, samples.join(" · ")), h("td", {}, menu));
  });
  const sheet = choice(sheets.map((name) => [name, name]), () => onsheet(sheet.value));
  sheet.dataset.place = "the sheet";
  return h("section.card.columns", {},
    h("header", {}, h("h2", {}, "Columns"), sheets.length > 1 && field("Sheet", sheet)),
    table("Columns", ["Header", "First values", "Read as"], rows));
}
