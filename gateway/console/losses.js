import { inOwnWords } from "./columns.js";
import { download, h, plural, table } from "./dom.js";

const SERIOUS_FIRST = ["refused", "warning", "unresolved", "fitted", "rounded", "joined", "assumed", "dropped"];
const LEVELS = { buyer: "Buyers", content: "Content", bookkeeping: "Ids and times" };
const rank = ({ level, kind }) => Object.keys(LEVELS).indexOf(level) * SERIOUS_FIRST.length + SERIOUS_FIRST.indexOf(kind);

export function lossCard(losses) {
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
      h("td", {}, inOwnWords(reason), h("div.mono.quiet", {}, example.slice(0, 80))));
  });
  const title = losses.length === 1 ? "1 loss" : `${losses.length.toLocaleString("en")} losses`;
  return h("section.card", {},
    h("header", {}, h("h2", {}, title), download("Download the report", "losses.json", JSON.stringify(losses, null, 2))),
    table("Losses", ["Field", "Touches", "Where", "Why, with an example"], rows));
}
