import { catalogsOf, post, send } from "./api.js";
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
  const { fields, query } = settings(["from", "currency", "language", "decimal_mark", "fit"], formats, preview);
  const picker = h("input", { type: "file", hidden: true, onchange: () => take(picker.files[0]) });
  const chosen = h("span.quiet", {}, "or drop one here. Nothing is written until you confirm.");
  let body = null;

  async function take(file) {
    if (!file) return;
    body = await file.arrayBuffer();
    picker.value = "";
    fill(chosen, file.name);
    preview();
  }

  function preview() {
    if (!body) return;
    const [path, asked, sent] = [`catalogs/${catalog()}/import`, query(), body];
    show(async () => {
      const plan = await post(path, { ...asked, dry_run: "true" }, sent);
      const onclick = async ({ target }) => {
        target.disabled = true;
        await show(async () => {
          const done = await post(path, { ...asked, plan: plan.plan }, sent);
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
    outcome,
  ];
  return { element, take, preview };
}

function report(title, { lines, lines_left_out, losses }, button) {
  const rest = lines_left_out ? [`… and ${plural(lines_left_out, "more line")}`] : [];
  return [
    h("section.card", {},
      h("header", {}, h("h2", {}, title), button),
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
