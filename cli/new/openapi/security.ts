import { camelCase, Names } from "../names.ts";
import { type ApiDocument, asList, asNode, asText, type Node } from "./document.ts";

/** One secret of the app, and how a request carries it. */
export interface Credential {
  /** The scheme's name in the document. */
  scheme: string;
  /** The app's prop that holds the secret. */
  prop: string;
  in: "header" | "query" | "cookie";
  name: string;
  /** What goes before the secret in an `Authorization` header. */
  prefix?: string;
  description?: string;
}

const BEARER = { in: "header", name: "Authorization", prefix: "Bearer" } as const;

/** The first is `token`. A document that declares no scheme gets a bearer token. */
export function readCredentials(document: ApiDocument, warn: (text: string) => void): Credential[] {
  const declared = asNode(asNode(document.root.components).securitySchemes);
  const schemes = new Set([...schemesIn(document.root.security), ...Object.keys(declared)]);
  const props = new Names(["baseUrl", "token"]);
  const credentials: Credential[] = [];
  for (const scheme of schemes) {
    const node = document.follow(declared[scheme]);
    const carrier = carrierOf(node);
    if (!carrier) {
      warn(`The security scheme ${JSON.stringify(scheme)} is not supported, so it is not sent.`);
      continue;
    }
    const prop = credentials.length === 0 ? "token" : props.take(camelCase(scheme, "token"));
    credentials.push({ scheme, prop, description: asText(node.description), ...carrier });
  }
  return credentials.length > 0 ? credentials : [{ scheme: "", prop: "token", ...BEARER }];
}

/** The names in a list of security requirements. */
export function schemesIn(security: unknown): string[] {
  return asList(security).flatMap((requirement) => Object.keys(asNode(requirement)));
}

function carrierOf(node: Node): Pick<Credential, "in" | "name" | "prefix"> | undefined {
  if (node.type === "oauth2" || node.type === "openIdConnect") return BEARER;
  if (node.type === "http") {
    const scheme = asText(node.scheme)?.toLowerCase();
    if (scheme === "basic") return { ...BEARER, prefix: "Basic" };
    return scheme === "bearer" ? BEARER : undefined;
  }
  const name = asText(node.name);
  if (node.type !== "apiKey" || !name) return undefined;
  return { in: node.in === "query" || node.in === "cookie" ? node.in : "header", name };
}
