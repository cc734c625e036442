import { catalogsOf, post, send } from "./api.js";
import { columnsCard, inOwnWords } from "./columns.js";
import { choice, code, field, fill, h, heading, latest, plural } from "./dom.js";
import { dropZone, prevented, resultOf, settings, titleOf } from "./formats.js";
import { lossCard } from "./losses.js";

export function filesPage(mounts, formats) {
  const names = catalogsOf(mounts);
  const importing = importer(formats, () => catalog.value);
  const catalog = choice(names.map((name) => [name, name]), importing.preview);
  const element = h("section.stack", dropZone(importing.take),
    h("div.toolbar", {},
      heading("Files", "Bring a file into the catalog, or take the catalog out in any format."),
      names.length > 1 && field("Catalog", catalog)),
    importing.element,
    exporter(formats, () => catalog.value));
  return { element };
}

function importer(formats, catalog) {
  const outcome = h("div.outcome", { "aria-live": "polite" });
  const show = latest(outcome);
  const columns = h("div.outcome", { tabindex: -1 });
  const showColumns = latest(columns);
  const { fields, query } = settings(["from", "currency", "language", "decimal_mark", "fit", "known_only"], formats, preview);
  const picker = h("input", { type: "file", hidden: true, onchange: () => take(picker.files[0]) });
  const chosen = h("span.quiet", {}, "or drop one here. Nothing is written until you confirm.");
  const named = new Map();
  let [body, sheet] = [null, ""];

  async function take(file) {
    if (!file) return;
    body = await file.arrayBuffer();
    picker.value = "";
    fill(chosen, file.name);
    useSheet("");
  }

  function useSheet(name) {
    sheet = name;
    named.clear();
    preview();
  }

  function nameColumn(header, field) {
    field ? named.set(header, field) : named.delete(header);
    preview();
  }

  // A table that is not recognised is shown all the same, so that its columns can be named.
  async function columnsOf({ known_only, ...asked }, sent) {
    const read = (from) => post("columns", { ...asked, from }, sent);
    const found = await read(asked.from).catch(() => read("sheet")).catch(() => null);
    return found?.columns.length > 0 && columnsCard(found, nameColumn, useSheet);
  }

  function preview() {
    if (!body) return;
    const column = [...named].map(([header, field]) => `${header}=${field}`);
    const [path, asked, sent] = [`catalogs/${catalog()}/import`, { ...query(), column, sheet }, body];
    const run = (more) => post(path, { ...asked, ...more }, sent).catch((error) => Promise.reject(new Error(inOwnWords(error.message))));
    showColumns(() => columnsOf(asked, sent));
    show(async () => {
      const plan = await run({ dry_run: "true" });
      const onclick = async ({ target }) => {
        target.disabled = true;
        await show(async () => {
          const done = await run({ plan: plan.plan });
          return report(`Imported ${done.summary}`, done);
        });
        choose.focus();
      };
      const confirm = h("button.primary", { onclick, disabled: !plan.created && !plan.updated }, "Confirm the import");
      return report(`${titleOf(formats, plan.format)}: ${plan.created} to create, ${plan.updated} to update, ${plan.unchanged} unchanged`, plan, confirm);
    });
  }

  const choose = h("button", { type: "button", onclick: () => picker.click() }, "Choose a file");
  const element = [
    h("form.card.stack.padded", { "aria-label": "Import", onsubmit: prevented(preview) },
      h("h2", {}, "Import"),
      h("div.controls", {}, fields),
      h("div.controls.centred", {}, choose, h("button", {}, "Preview"), chosen, picker)),
    columns,
    outcome,
  ];
  return { element, take, preview };
}

function report(title, { lines, lines_left_out, losses, notes }, button) {
  const rest = lines_left_out ? [`… and ${plural(lines_left_out, "more line")}`] : [];
  return [
    h("section.card", {},
      h("header", {}, h("h2", {}, title), button),
      notes.length > 0 && h("p.remark.notes", {}, inOwnWords(notes.join("\n"))),
      lines.length > 0 && code([...lines, ...rest].join("\n"), "Changes", { isJson: false })),
    lossCard(losses),
  ];
}

function exporter(formats, catalog) {
  const outcome = h("div.outcome", { "aria-live": "polite" });
  const show = latest(outcome);
  const { fields, query } = settings(["to", "as", "fit"], formats, () => fill(outcome));

  function run() {
    const asked = { ...query(), text: "true" };
    show(async () =>
      resultOf(await send(`catalogs/${catalog()}/export`, asked), `The catalog as ${titleOf(formats, asked.to)}`, asked.to));
  }

  return [
    h("form.card.stack.padded", { "aria-label": "Export", onsubmit: prevented(run) },
      h("h2", {}, "Export"),
      h("div.controls", {}, fields, h("button.primary", {}, "Export"))),
    outcome,
  ];
}
