import { UserError } from "../../user-error.ts";
import { camelCase, DEVICE_NAMES, Names } from "../names.ts";
import { type ApiDocument, asList, asNode, asText, type Node } from "./document.ts";
import { type Credential, schemesIn } from "./security.ts";

export interface Parameter {
  /** Its name in the request. */
  name: string;
  /** Its name in the block's props. */
  prop: string;
  in: "path" | "query" | "header" | "cookie";
  required: boolean;
  schema: unknown;
  description?: string;
  /** How a query holds a list or an object, unless by repeating. */
  style?: string;
}

export interface Content {
  mediaType: string;
  schema: unknown;
}

export interface Operation {
  /** The name of its file and its function. */
  name: string;
  method: string;
  path: string;
  summary?: string;
  description?: string;
  deprecated: boolean;
  parameters: Parameter[];
  body?: Content & { required: boolean; description?: string };
  /** One for each successful status. Undefined is an answer with no body. */
  results: (Content | undefined)[];
  /** The props of the credentials that it sends. */
  credentials: string[];
}

const METHODS = ["get", "post", "put", "patch", "delete", "head", "options", "trace"];
const PLACES = ["path", "query", "header", "cookie"] as const;
/** OpenAPI has these ignored as parameters. */
const OWN_HEADERS = ["accept", "content-type", "authorization"];
export const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;
const PREFERRED_TYPES = [JSON_TYPE, /x-www-form-urlencoded/, /^multipart\//, /^text\//, /./];

export function readOperations(
  document: ApiDocument,
  credentials: Credential[],
  warn: (text: string) => void,
): Operation[] {
  const names = new Names(DEVICE_NAMES);
  const operations: Operation[] = [];
  for (const [path, value] of Object.entries(asNode(document.root.paths))) {
    if (path.startsWith("x-")) continue;
    const item = document.follow(value);
    for (const method of METHODS.filter((each) => item[each])) {
      const node = asNode(item[method]);
      const label = JSON.stringify(`${method.toUpperCase()} ${path}`);
      if (method === "trace") {
        warn(`${label} is left out: fetch cannot send TRACE.`);
        continue;
      }
      if (node.servers ?? item.servers) warn(`${label} has its own servers, but goes to baseUrl.`);
      const body = readBody(document, node.requestBody);
      const takesBody = method !== "get" && method !== "head";
      if (body && !takesBody) warn(`${label} goes without its body: fetch cannot send one.`);
      const byPath = `${method} ${path.replaceAll("{", " by ")}`;
      const declared = [...asList(item.parameters), ...asList(node.parameters)];
      operations.push({
        name: names.take(camelCase(asText(node.operationId) || byPath, method)),
        method: method.toUpperCase(),
        path,
        summary: asText(node.summary),
        description: asText(node.description),
        deprecated: node.deprecated === true,
        parameters: readParameters(document, path, declared, credentials, !!body),
        body: takesBody ? body : undefined,
        results: readResults(document, asNode(node.responses)),
        credentials: credentialsFor(node.security ?? document.root.security, credentials),
      });
    }
  }
  if (operations.length === 0)
    throw new UserError(`${document.name} has no operations in "paths".`);
  return operations;
}

/** The first server's URL, if it is absolute. */
export function readBaseUrl(document: ApiDocument): string | undefined {
  const server = asNode(asList(document.root.servers)[0]);
  const url = asText(server.url)?.replace(
    /\{([^}]*)\}/g,
    (_, name: string) => asText(asNode(asNode(server.variables)[name]).default) ?? "",
  );
  return url && /^https?:\/\//i.test(url) && URL.canParse(url) ? url : undefined;
}

function readParameters(
  document: ApiDocument,
  path: string,
  declared: unknown[],
  credentials: Credential[],
  hasBody: boolean,
): Parameter[] {
  // Documents often leave a path's parameters undeclared. Declared ones replace these.
  const inPath = [...path.matchAll(/\{([^{}]+)\}/g)].map(([, name]) => name);
  const implied = inPath.map((name): Node => ({ name, in: "path", schema: { type: "string" } }));
  const nodes = [...implied, ...declared.map((each) => document.follow(each))];
  const props = new Names(hasBody ? ["body"] : []);
  const parameters: Parameter[] = [];
  for (const node of new Map(nodes.map((each) => [`${each.in} ${each.name}`, each])).values()) {
    const name = asText(node.name);
    const place = PLACES.find((each) => each === node.in);
    if (!name || !place || (place === "path" && !inPath.includes(name))) continue;
    const lowerName = name.toLowerCase();
    if (place === "header" && OWN_HEADERS.includes(lowerName)) continue;
    if (credentials.some((each) => each.in === place && each.name.toLowerCase() === lowerName)) {
      continue;
    }
    parameters.push({
      name,
      prop: props.take(propNameOf(name)),
      in: place,
      required: place === "path" || node.required === true,
      schema: node.schema ?? pickContent(node.content)?.schema,
      description: asText(node.description),
      style: styleOf(node),
    });
  }
  return parameters;
}

/** Schemas drop names with a `$`, forms split them at dots, and every object has a `constructor`. */
function propNameOf(name: string): string {
  const prop = /^[A-Za-z]\w*$/.test(name) ? name : camelCase(name, "param");
  return prop in {} ? `${prop}Param` : prop;
}

function styleOf(node: Node): string | undefined {
  if (JSON_TYPE.test(pickContent(node.content)?.mediaType ?? "")) return "json";
  if (node.style === "deepObject") return "deep";
  if (node.explode === true) return undefined;
  if (node.style === "spaceDelimited") return "space";
  if (node.style === "pipeDelimited") return "pipe";
  return node.explode === false ? "comma" : undefined;
}

function readBody(document: ApiDocument, value: unknown): Operation["body"] {
  const node = document.follow(value);
  const content = pickContent(node.content);
  const description = asText(node.description);
  return content && { ...content, required: node.required === true, description };
}

function readResults(document: ApiDocument, responses: Node): Operation["results"] {
  const successes = Object.keys(responses).filter((status) => status.startsWith("2"));
  const statuses = successes.length > 0 ? successes : responses.default ? ["default"] : [];
  return statuses.map((status) => pickContent(document.follow(responses[status]).content));
}

function pickContent(value: unknown): Content | undefined {
  const content = asNode(value);
  for (const pattern of PREFERRED_TYPES) {
    const declared = Object.keys(content).find((each) => pattern.test(each));
    if (!declared) continue;
    const mediaType = declared === "*/*" ? "application/json" : declared;
    return { mediaType, schema: asNode(content[declared]).schema };
  }
  return undefined;
}

function credentialsFor(security: unknown, credentials: Credential[]): string[] {
  const schemes = schemesIn(security);
  return credentials
    .filter(({ scheme }) => security === undefined || schemes.includes(scheme))
    .map(({ prop }) => prop);
}
