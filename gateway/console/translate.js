import { send } from "./api.js";
import { field, h, heading, latest } from "./dom.js";
import { dropZone, prevented, resultOf, settings, titleOf } from "./formats.js";

export function translatePage(formats) {
  const outcome = h("div.outcome", { "aria-live": "polite" });
  const show = latest(outcome);
  const { fields, query } = settings(["from", "to", "as", "currency", "language", "decimal_mark", "fit"], formats, run);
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
    const example = await send("example", { format: query().from });
    hold(null);
    text.value = await example.text();
    run();
  }

  function run() {
    const body = file ?? text.value;
    if (!body) return;
    const asked = { ...query(), text: "true" };
    show(async () => {
      const response = await send("translate", asked, { method: "POST", body });
      const source = response.headers.get("X-Source-Format");
      return resultOf(response, `${titleOf(formats, source)} → ${titleOf(formats, asked.to)}`, asked.to);
    });
  }

  hold(null);
  const element = h("section.stack", dropZone(take),
    heading("Translate", "A payload or a sheet in another platform's form, with all that does not carry over."),
    h("form.card.stack.padded", { onsubmit: prevented(run) },
      field("Input", text),
      h("div.controls", {}, fields),
      h("div.controls", {},
        h("button.primary", {}, "Translate"),
        h("button", { type: "button", onclick: () => picker.click() }, "Choose a file"),
        h("button", { type: "button", onclick: loadExample }, "Load an example"),
        picker)),
    outcome);
  return { element };
}
