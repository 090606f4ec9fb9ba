// The code for one operation: its entry in client.ts, and its loader or action.

import { Names, pascalCase } from "../names.ts";
import { JSON_TYPE, type Operation, type Parameter } from "../openapi/operations.ts";
import { type TypeWriter, tagsOf, union } from "../openapi/types.ts";
import { braces, docComment, indent, literal, propertyKey } from "../source-text.ts";

export interface OperationCode {
  operation: Operation;
  kind: "loaders" | "actions";
  /** From the app's folder. */
  file: string;
  module: string;
  clientEntry: string;
}

/** `clientTypes` collects the names that client.ts must import. */
export function writeOperation(
  operation: Operation,
  types: TypeWriter,
  clientTypes: Set<string>,
  credentialCount: number,
): OperationCode {
  const kind = operation.method === "GET" ? "loaders" : "actions";
  const route = routeOf(operation);
  return {
    operation,
    kind,
    file: `${kind}/${operation.name}.ts`,
    module: writeModule(operation, route, types, credentialCount),
    clientEntry: writeClientEntry(operation, route, types, clientTypes),
  };
}

export function typeImport(names: Set<string>, from: string): string {
  return names.size > 0 ? `import type { ${[...names].sort().join(", ")} } from "${from}";\n` : "";
}

interface Route {
  /** Such as `GET /pets/:petId`. */
  key: string;
  /** The parameters of the path and the query, by their name in a call. */
  params: Map<string, Parameter>;
}

function routeOf({ method, path, parameters }: Operation): Route {
  const params = new Map(parameters.filter(inPlace("query")).map((each) => [each.name, each]));
  const names = new Names([...params.keys()]);
  const placeholders = new Map(
    parameters.filter(inPlace("path")).map((each) => [each, names.take(each.prop)]),
  );
  const template = path.replace(
    /\{([^{}]+)\}(\w?)|[:\\{]/g,
    (match, name: string | undefined, next: string) => {
      const placeholder = [...placeholders].find(([each]) => each.name === name)?.[1];
      if (!placeholder) return `\\${match}`;
      return next ? `{:${placeholder}}${next}` : `:${placeholder}`;
    },
  );
  return {
    key: `${method} ${template.startsWith("/") ? "" : "/"}${template}`,
    params: new Map([...[...placeholders].map(([each, name]) => [name, each] as const), ...params]),
  };
}

function writeClientEntry(
  operation: Operation,
  route: Route,
  types: TypeWriter,
  used: Set<string>,
): string {
  const fields: string[] = [];
  for (const [field, place] of [
    ["pathParams", "path"],
    ["searchParams", "query"],
  ]) {
    const members = [...route.params]
      .filter(([, parameter]) => parameter.in === place)
      .map(([name, { required, schema }]) => member(name, required, types.write(schema, used)));
    if (members.length > 0) fields.push(`${field}: ${braces(members)};`);
  }
  if (operation.body) fields.push(`body: ${bodyType(operation.body, types, used)};`);
  fields.push(
    `response: ${isDownload(operation) ? "unknown" : resultType(operation, types, used)};`,
  );
  return `${docComment({ description: operation.summary })}${literal(route.key)}: ${braces(fields)};`;
}

function writeModule(
  operation: Operation,
  route: Route,
  types: TypeWriter,
  credentialCount: number,
): string {
  const { name, summary, description, parameters, body } = operation;
  const used = new Set<string>();
  const props = parameters.map(
    (each) =>
      docComment(tagsOf(each.schema, each.description)) +
      member(each.prop, each.required, types.write(each.schema, used)),
  );
  if (body) {
    const doc = docComment({ description: body.description });
    props.push(doc + member("body", body.required, bodyType(body, types, used)));
  }
  const result = isDownload(operation) ? "Response" : resultType(operation, types, used);
  const options = callOptions(operation, credentialCount);
  const args = [fromProps([...route.params]), ...(options.length > 0 ? [braces(options)] : [])];
  const call = `ctx.api[${literal(route.key)}](${args.join(", ")})`;
  const doc = docComment({
    title: summary ?? name,
    description: description ?? summary ?? `${operation.method} ${operation.path}`,
    deprecated: operation.deprecated ? "true" : undefined,
  });
  const statements = isDownload(operation)
    ? [`return await ${call};`]
    : [`const response = await ${call};`, "return bodyOf(response);"];
  const functionName = `${operation.method === "GET" ? "load" : "run"}${pascalCase(name, "")}`;
  return [
    isDownload(operation) ? "" : 'import { bodyOf } from "../http.ts";\n',
    'import type { AppContext } from "../mod.ts";\n',
    typeImport(used, "../types.ts"),
    props.length > 0 ? `\nexport interface Props ${braces(props)}\n` : "",
    `\n${doc}export default async function ${functionName}(\n`,
    indent(
      `${props.length > 0 ? "props: Props" : "_props: unknown"},\n_req: Request,\nctx: AppContext,\n`,
    ),
    `): Promise<${result}> ${braces(statements)}\n`,
  ].join("");
}

function callOptions(
  { parameters, body, credentials }: Operation,
  credentialCount: number,
): string[] {
  const options: string[] = [];
  if (body) options.push("body: props.body,");
  if (body && body.mediaType !== "application/json") {
    options.push(`contentType: ${literal(body.mediaType)},`);
  }
  for (const place of ["header", "cookie"] as const) {
    const entries = parameters.filter(inPlace(place)).map((each) => [each.name, each] as const);
    if (entries.length > 0) options.push(`${place}s: ${fromProps(entries)},`);
  }
  const styles = parameters
    .filter((each) => each.in === "query" && each.style)
    .map(({ name, style }) => `${propertyKey(name)}: ${literal(style)},`);
  if (styles.length > 0) options.push(`styles: ${braces(styles)},`);
  if (credentials.length < credentialCount) options.push(`credentials: ${literal(credentials)},`);
  return options;
}

function bodyType(
  body: NonNullable<Operation["body"]>,
  types: TypeWriter,
  used: Set<string>,
): string {
  const isStructured = JSON_TYPE.test(body.mediaType) || /form-|multipart/.test(body.mediaType);
  return isStructured ? types.write(body.schema, used) : "Blob | string";
}

function resultType({ results }: Operation, types: TypeWriter, used: Set<string>): string {
  return union(
    results.map((result) => {
      if (!result) return "null";
      return JSON_TYPE.test(result.mediaType) ? types.write(result.schema, used) : "string";
    }),
  );
}

/** An answer that is neither JSON nor text is passed on as it is. */
function isDownload({ results }: Operation): boolean {
  return results.some((result) => result && !/json|xml|^text\//i.test(result.mediaType));
}

function fromProps(entries: (readonly [string, Parameter])[]): string {
  return braces(entries.map(([name, { prop }]) => `${propertyKey(name)}: props.${prop},`));
}

function member(name: string, required: boolean, type: string): string {
  return `${propertyKey(name)}${required ? "" : "?"}: ${type};`;
}

function inPlace(place: Parameter["in"]): (parameter: Parameter) => boolean {
  return (parameter) => parameter.in === place;
}
