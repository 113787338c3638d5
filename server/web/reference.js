// Draws the API reference from openapi.json.
import { element, find } from "./dom.js";
import { setUpTheme } from "./theme.js";

/**
 * @typedef {Record<string, any>} Part Any object of the OpenAPI document.
 * @typedef {(Node | string)[]} Content
 */

const BOUND_SIGNS = { minimum: "≥", exclusiveMinimum: ">", maximum: "≤", exclusiveMaximum: "<" };

setUpTheme();

/** @type {Part} */
const api = await (await fetch("openapi.json")).json();

/**
 * @param {Part} part
 * @returns {Part}
 */
function resolved(part) {
  const [kind, name] = part.$ref?.split("/").slice(-2) ?? [];
  return name ? { ...api.components[kind][name], ...part } : part;
}

/** @param {unknown} text */
function code(text) {
  return element("code", {}, String(text));
}

/**
 * Paragraphs and `code` are all the Markdown that the description uses.
 * @param {string} [text]
 */
function prose(text = "") {
  return text
    .split("\n\n")
    .map((paragraph) => element("p", {}, ...paragraph.split("`").map((piece, at) => (at % 2 ? code(piece) : piece))));
}

/**
 * @param {Content[]} items
 * @param {string} separator
 */
function joined(items, separator) {
  return items.flatMap((item, at) => (at > 0 ? [separator, ...item] : item));
}

/**
 * @param {Part} schema
 * @returns {Content}
 */
function typeOf(schema) {
  const name = schema.$ref?.split("/").pop();
  const choices = schema.oneOf ?? schema.anyOf;
  if (name) return [element("a", { href: `#${name}` }, name)];
  if (choices) return joined(choices.map(typeOf), ", or ");
  if (schema.enum)
    return joined(
      schema.enum.map((/** @type {string} */ word) => [code(word)]),
      " ",
    );
  if (schema.items) return ["list of ", ...typeOf(schema.items)];
  const bounds = Object.entries(BOUND_SIGNS).flatMap(([key, sign]) =>
    key in schema ? [` ${sign} ${schema[key]}`] : [],
  );
  return [[schema.type].flat().join(" or "), bounds.join(",")];
}

/**
 * @param {string[]} headings
 * @param {Content[][]} rows
 */
function table(headings, rows) {
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, ...cell))));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}

/** @param {Part} parameter */
function parameterRow({ name, in: place, schema, description }) {
  const fallback = "default" in schema ? ["; default ", code(schema.default)] : [];
  return [[code(name), place === "query" ? "" : ` (${place})`], [...typeOf(schema), ...fallback], prose(description)];
}

/** @param {Part} content Schemas by content type. */
function contentTable(content) {
  const rows = Object.entries(content).map(([type, { schema }]) => [
    [code(type)],
    typeOf(schema),
    prose(resolved(schema).description),
  ]);
  return table(["Content type", "Shape", "Meaning"], rows);
}

/**
 * @param {string} path
 * @param {string} method
 * @param {Part} operation
 */
function examplesOf(path, method, { requestBody, responses }) {
  const replies = responses[200].content["application/json"].examples;
  const url = new URL(`.${path.replace("{name}", "pump")}`, location.href);
  return Object.entries(requestBody.content["application/json"].examples).flatMap(([name, { summary, value }]) => [
    element("h3", {}, `Example: ${summary}`),
    element("pre", {}, `curl ${method === "put" ? "-X PUT " : ""}'${url}' -d '${JSON.stringify(value)}'`),
    element("pre", {}, JSON.stringify(replies[name].value)),
  ]);
}

/**
 * @param {string} path
 * @param {string} method
 * @param {Part} operation
 * @returns {Content}
 */
function operationContent(path, method, operation) {
  const { summary, description, parameters, requestBody, responses } = operation;
  const statuses = Object.keys(responses).filter((status) => Number(status) >= 400);
  const options = parameters && [
    element("h3", {}, "Options"),
    table(["Name", "Values", "Meaning"], parameters.map(resolved).map(parameterRow)),
  ];
  const body = requestBody && [
    element("h3", {}, "Body"),
    ...prose(requestBody.description),
    contentTable(requestBody.content),
  ];
  return [
    ...prose(`${summary}. ${description}`),
    ...(requestBody ? examplesOf(path, method, operation) : []),
    ...(options ?? []),
    ...(body ?? []),
    element("h3", {}, "Reply"),
    ...(responses[200] ? [contentTable(responses[200].content)] : prose(`204: ${responses[204].description}`)),
    element("p", {}, element("a", { href: "#errors" }, "Errors"), `: ${statuses.join(", ")}`),
  ];
}

function errorsContent() {
  const responses = /** @type {Part[]} */ (Object.values(api.components.responses));
  const bodies = responses.map(({ content }) => content["application/problem+json"]);
  const rows = responses.map(({ description, headers }, at) => {
    const { status, code: codes } = bodies[at].schema.allOf[1].properties;
    const own = Object.entries(headers).flatMap(([name, header]) =>
      header.$ref ? [] : prose(`\`${name}\`: ${header.description}`),
    );
    return [[String(status.const)], typeOf(codes), [...prose(description), ...own]];
  });
  return [
    element("p", {}, "An error's body is a ", ...typeOf(bodies[0].schema.allOf[0]), ":"),
    element("pre", {}, JSON.stringify(bodies[0].example)),
    table(["Status", "Codes", "Meaning"], rows),
  ];
}

function headersContent() {
  const rows = Object.entries(api.components.headers).map(([name, header]) => [
    [code(name)],
    [code(header.example)],
    prose(header.description),
  ]);
  return [table(["Name", "Example", "Meaning"], rows)];
}

/**
 * @param {Part} schema
 * @returns {Content}
 */
function schemaContent(schema) {
  if (schema.allOf) {
    const [base, own] = schema.allOf;
    return [
      ...prose(schema.description),
      element("p", {}, "The fields of ", ...typeOf(base), ", and:"),
      ...schemaContent(own),
    ];
  }
  if (schema.items?.properties) return [...prose(schema.description), ...schemaContent(schema.items)];
  if (!schema.properties) return [...prose(schema.description), element("p", {}, ...typeOf(schema))];
  const rows = Object.entries(schema.properties).map(([name, field]) => [
    [code(name), schema.required?.includes(name) ? "" : " (optional)"],
    typeOf(field),
    prose(resolved(field).description),
  ]);
  return [...prose(schema.description), table(["Field", "Type", "Meaning"], rows)];
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Content} content
 */
function addSection(id, title, content) {
  find("main", HTMLElement).append(element("section", { id }, element("h2", {}, title), ...content));
  find("#contents", HTMLElement).append(element("a", { href: `#${id}` }, title));
}

addSection("overview", "Overview", [
  ...prose(api.info.description),
  ...prose(`\`Authorization: Bearer KEY\`. ${api.components.securitySchemes.key.description}`),
]);
for (const [path, item] of Object.entries(api.paths)) {
  for (const [method, operation] of Object.entries(item)) {
    addSection(
      `route-${operation.operationId}`,
      `${method.toUpperCase()} ${path}`,
      operationContent(path, method, operation),
    );
  }
}
addSection("errors", "Errors", errorsContent());
addSection("headers", "Reply headers", headersContent());
addSection(
  "shapes",
  "Shapes",
  Object.entries(api.components.schemas).flatMap(([id, schema]) => [
    element("h3", { id }, id),
    ...schemaContent(schema),
  ]),
);
// The browser looked for the fragment before it existed.
document.getElementById(location.hash.slice(1))?.scrollIntoView();
