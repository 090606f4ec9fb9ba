/**
 * The app's `http.ts`. It is called as deco's `createHttpClient` is, but needs no download and
 * covers more of OpenAPI: parameters inside a segment, query styles, forms and credentials.
 */
export const HTTP_CLIENT: string = String.raw`// A typed HTTP client: api["GET /pets/:id"]({ id: 7 }). The routes are in client.ts.

export interface Credential {
  in: "header" | "query" | "cookie";
  name: string;
  /** Goes before the secret. With "Basic", the secret is user:password. */
  prefix?: string;
  secret?: { get(): string | null } | string;
}

export interface ClientOptions {
  base?: string;
  credentials?: Record<string, Credential>;
}

/** How a query holds a list or an object, unless by repeating. */
type Style = "comma" | "space" | "pipe" | "deep" | "json";

export interface CallOptions<Body> {
  body?: Body;
  /** Default: application/json. */
  contentType?: string;
  headers?: Record<string, unknown>;
  cookies?: Record<string, unknown>;
  styles?: Record<string, Style>;
  /** The credentials to send. Default: all. */
  credentials?: string[];
}

export interface TypedResponse<T> extends Response {
  json(): Promise<T>;
}

type Field<Route, Name, Otherwise> = Name extends keyof Route ? Route[Name] : Otherwise;

export type Client<Api> = {
  [Route in keyof Api]: (
    params: Field<Api[Route], "pathParams", object> & Field<Api[Route], "searchParams", object>,
    options?: CallOptions<Field<Api[Route], "body", never>>,
  ) => Promise<TypedResponse<Field<Api[Route], "response", unknown>>>;
};

export class ApiError extends Error {
  constructor(readonly status: number, message: string) {
    super(message);
  }
}

export function createHttpClient<Api>(client: ClientOptions): Client<Api> {
  return new Proxy({} as Client<Api>, {
    get: (_target, route) =>
      typeof route === "string" && route.includes(" /")
        ? (params: object, options = {}) => call(client, route, params, options)
        : undefined,
  });
}

/** The answer as JSON or as text, by its type. Null if it is empty. */
export async function bodyOf<T>(response: TypedResponse<T>): Promise<T> {
  const text = await response.text();
  if (text === "") return null as T;
  return /json/i.test(response.headers.get("content-type") ?? "") ? JSON.parse(text) : text as T;
}

async function call(
  { base, credentials = {} }: ClientOptions,
  route: string,
  params: object,
  options: CallOptions<unknown>,
): Promise<Response> {
  if (!base) throw new Error(route + ": set baseUrl in the block that installs this app");
  const space = route.indexOf(" ");
  const query = new Map(present(params));
  const url = new URL(base);
  // Some documents tell operations on one path apart by a fixed query or a fragment.
  const [path = "", fixed] = fillPath(route.slice(space + 1), query).replace(/#.*/, "").split("?");
  // A URL drops these segments, and the request would reach another route.
  if (/\/\.\.?(\/|$)/.test(path)) throw new ApiError(400, "A path parameter cannot be . or ..");
  url.pathname = url.pathname.replace(/\/$/, "") + path;
  new URLSearchParams(fixed).forEach((value, name) => url.searchParams.append(name, value));
  for (const [name, value] of query) {
    for (const pair of pairsOf(name, value, options.styles?.[name])) url.searchParams.append(...pair);
  }

  const headers = new Headers();
  for (const [name, value] of present(options.headers)) headers.set(name, joined(value));
  const cookies = present(options.cookies).map(([name, value]) =>
    name + "=" + encodeURIComponent(joined(value))
  );
  for (const [key, credential] of Object.entries(credentials)) {
    const value = options.credentials?.includes(key) === false ? undefined : reveal(credential);
    if (!value) continue;
    if (credential.in === "header") headers.set(credential.name, value);
    else if (credential.in === "query") url.searchParams.set(credential.name, value);
    else cookies.push(credential.name + "=" + value);
  }
  if (cookies.length > 0) headers.set("cookie", cookies.join("; "));

  const body = encodeBody(options, headers);
  const response = await fetch(url, { method: route.slice(0, space), headers, body });
  if (response.ok) return response;
  // The URL is left out, since it may hold a key.
  const detail = (await response.text()).slice(0, 500);
  throw new ApiError(response.status, route + " answered " + response.status + ": " + detail);
}

/** Fills in :name and {:name}, and takes those parameters out of the query. */
function fillPath(template: string, query: Map<string, unknown>): string {
  const params = new Map(query);
  return template.replace(/\\(.)|\{:(\w+)\}|:(\w+)/g, (_match, escaped, braced, plain) => {
    if (escaped) return escaped;
    const name = braced ?? plain;
    const text = joined(params.get(name) ?? "");
    if (text === "") throw new ApiError(400, name + " is required");
    query.delete(name);
    return encodeURIComponent(text);
  });
}

function pairsOf(name: string, value: unknown, style?: Style): [string, string][] {
  if (style === "json") return [[name, JSON.stringify(value)]];
  if (typeof value !== "object") return [[name, String(value)]];
  if (style === "deep") {
    return present(value).flatMap(([key, each]) => pairsOf(name + "[" + key + "]", each, style));
  }
  if (style) return [[name, joined(value, { comma: ",", space: " ", pipe: "|" }[style])]];
  return present(value).map(([key, each]) => [Array.isArray(value) ? name : key, textOf(each)]);
}

function encodeBody(
  { body, contentType = "application/json" }: CallOptions<unknown>,
  headers: Headers,
): BodyInit | undefined {
  if (body === undefined) return undefined;
  if (contentType.startsWith("multipart/")) {
    const form = new FormData();
    for (const [name, value] of present(body)) {
      for (const each of [value].flat()) form.append(name, each instanceof Blob ? each : textOf(each));
    }
    return form;
  }
  headers.set("content-type", contentType);
  if (contentType.includes("x-www-form-urlencoded")) {
    return new URLSearchParams(
      present(body).flatMap(([name, value]) =>
        pairsOf(name, value, Array.isArray(value) ? undefined : "deep")
      ),
    );
  }
  if (/[/+]json\s*(;|$)/i.test(contentType)) return JSON.stringify(body);
  return body instanceof Blob ? body : textOf(body);
}

function reveal({ secret, prefix }: Credential): string | undefined {
  const text = typeof secret === "string" ? secret : secret?.get?.();
  if (!text || !prefix) return text || undefined;
  if (prefix !== "Basic") return prefix + " " + text;
  return "Basic " + btoa(String.fromCharCode(...new TextEncoder().encode(text)));
}

function present(object: unknown): [string, unknown][] {
  return Object.entries(object ?? {}).filter(([, value]) => value !== undefined && value !== null);
}

function joined(value: unknown, separator = ","): string {
  if (typeof value !== "object") return String(value);
  return (Array.isArray(value) ? value : present(value).flat()).map(textOf).join(separator);
}

function textOf(value: unknown): string {
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}
`;
