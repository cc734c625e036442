import { field, following, h, heading, options, table } from "./dom.js";

const LIMITS = ["enum", "format", "minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems"];

export function referencePage(mounts) {
  const list = h("div.stack");
  const show = following(list, routesOf);
  const mount = h("select", { onchange: refresh }, options(mounts.map((m) => [m.prefix, `${m.title} at ${m.prefix}`])));

  function refresh() {
    const href = `.${mount.value}/openapi.json`;
    show(async () => ({ href, api: await (await fetch(href)).json() }));
  }

  const element = h("section", {},
    h("div.toolbar", {}, heading("API", "Every route of a mount, from its OpenAPI document."), field("Mount", mount)),
    list);
  return { element, refresh };
}

function routesOf({ href, api }) {
  const keys = Object.values(api.components.securitySchemes).map(keyHeader).join(" or ");
  const routes = Object.entries(api.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, details]) => operation(api, method, path, details)));
  return [
    h("p", {}, "Send the key as ", h("code", {}, keys), ". ", h("a", { href }, "openapi.json"), " has the whole document."),
    h("div.card.operations", {}, routes),
  ];
}

const keyHeader = ({ type, name, description, scheme }) =>
  type === "http" ? `Authorization: ${scheme[0].toUpperCase()}${scheme.slice(1)} KEY` : `${name}: ${description}`;

// What is inside is built when it is first opened: the whole tree has thousands of rows.
function folded(summary, content) {
  const details = h("details", {}, summary);
  details.addEventListener("toggle", () => details.append(h("div.inside", {}, content())), { once: true });
  return details;
}

function operation(api, method, path, { summary, parameters, requestBody, responses }) {
  const part = (title, { content } = {}) =>
    content && [h("h3", {}, title), fields(api, title, Object.values(content)[0].schema)];
  const asObject = {
    properties: Object.fromEntries(parameters.map((each) => [each.name, { ...each.schema, description: `in the ${each.in}` }])),
  };
  return folded(
    h("summary", {}, h(`span.badge.method.${method}`, {}, method.toUpperCase()), h("span.mono", {}, path), h("span.quiet", {}, summary)),
    () => [
      parameters.length > 0 && [h("h3", {}, "Parameters"), fields(api, "Parameters", asObject)],
      part("Body", requestBody),
      Object.entries(responses)
        .filter(([status]) => status !== "5XX")
        .map(([status, reply]) => part(`Reply ${status}`, reply) ?? h("h3", {}, `Reply ${status}, without a body`)),
    ]);
}

const resolved = (api, schema) => (schema.$ref ? api.components.schemas[schema.$ref.split("/").pop()] : schema);

function objectIn(api, given) {
  const schema = resolved(api, given);
  if (schema.properties) return schema;
  return [schema.items ?? [], schema.anyOf ?? []].flat().map((inner) => objectIn(api, inner)).find(Boolean);
}

function described(schema) {
  if (schema.$ref) return "object";
  if (schema.anyOf && !schema.type) return [...new Set(schema.anyOf.map(described))].join(" or ");
  const type = schema.items ? `list of ${described(schema.items)}` : [schema.type ?? "object"].flat().join(" or ");
  const limits = LIMITS.filter((name) => name in schema).map((name) => `${name} ${[schema[name]].flat().join(", ")}`);
  return limits.length ? `${type} (${limits.join("; ")})` : type;
}

function fields(api, label, schema) {
  const object = objectIn(api, schema);
  const kind = !resolved(api, schema).properties && h("p.quiet", {}, described(resolved(api, schema)));
  const rows = Object.entries(object?.properties ?? {}).map(([name, held]) =>
    h("tr", {},
      h("td.mono.narrow", {}, name, object.required?.includes(name) && h("span.badge", {}, "required")),
      h("td", {},
        objectIn(api, held) ? folded(h("summary", {}, described(held)), () => fields(api, name, objectIn(api, held))) : described(held),
        held.description && h("div.quiet", {}, held.description))));
  return [kind, rows.length > 0 && table(label, ["Field", "Type"], rows)];
}
