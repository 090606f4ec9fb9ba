import type { Files } from "../files.ts";
import { writeManifest } from "../manifest.ts";
import { constantCase, pascalCase } from "../names.ts";
import { type ApiDocument, asNode, asText } from "../openapi/document.ts";
import { readBaseUrl, readOperations } from "../openapi/operations.ts";
import { type Credential, readCredentials } from "../openapi/security.ts";
import { TypeWriter } from "../openapi/types.ts";
import { braces, docComment, indent, literal } from "../source-text.ts";
import { HTTP_CLIENT } from "./http-client.ts";
import { type OperationCode, typeImport, writeOperation } from "./operation.ts";
import { writeReadme } from "./readme.ts";

export interface App {
  name: string;
  title: string;
  description?: string;
  baseUrl?: string;
  /** `variable` is the environment variable that holds the secret. */
  credentials: (Credential & { variable: string })[];
  blocks: OperationCode[];
  /** By path from the site's folder. */
  files: Files;
  /** The props of the saved block that installs the app. */
  settings: Record<string, unknown>;
}

export function generateApp(
  name: string,
  document: ApiDocument,
  warn: (text: string) => void,
): App {
  const info = asNode(document.root.info);
  const credentials = readCredentials(document, warn).map((credential) => ({
    ...credential,
    variable: constantCase(`${name} ${credential.prop}`),
  }));
  const types = new TypeWriter(document);
  const clientTypes = new Set<string>();
  const blocks = readOperations(document, credentials, warn).map((operation) =>
    writeOperation(operation, types, clientTypes, credentials.length),
  );
  const baseUrl = readBaseUrl(document);
  if (!baseUrl) warn("The document names no server. Set baseUrl in the app's saved block.");
  const secrets = credentials.map(({ prop, variable }) => [
    prop,
    { __resolveType: "website/loaders/secret.ts", name: variable, encrypted: "" },
  ]);
  const app: App = {
    name,
    title: asText(info.title) || name,
    description: asText(info.summary ?? info.description),
    baseUrl,
    credentials,
    blocks,
    files: {},
    settings: { baseUrl: baseUrl ?? "", ...Object.fromEntries(secrets) },
  };

  const entries = braces(blocks.map(({ clientEntry }) => clientEntry));
  const files: Files = {
    "mod.ts": writeMod(app),
    "client.ts":
      `${typeImport(clientTypes, "./types.ts")}\nexport interface Api ${entries}\n`.trimStart(),
    "types.ts": `${types.declarations().join("\n\n") || "export {};"}\n`,
    "http.ts": HTTP_CLIENT,
    "manifest.gen.ts": writeManifest(
      name,
      blocks.map(({ file }) => file),
    ),
    "README.md": writeReadme(app),
    ...Object.fromEntries(blocks.map(({ file, module }) => [file, module])),
  };
  for (const [path, text] of Object.entries(files)) app.files[`${name}/${path}`] = text;
  app.files[`apps/${name}.ts`] = `export { default } from "../${name}/mod.ts";\n`;
  return app;
}

function writeMod({ name, title, description, baseUrl, credentials }: App): string {
  const props = [
    `${docComment({ title: "Base URL", example: baseUrl })}baseUrl?: string;`,
    ...credentials.map(
      (each) => `${docComment({ description: describe(each) })}${each.prop}?: Secret | string;`,
    ),
  ];
  const carriers = credentials.map(({ prop, in: place, name, prefix }) => {
    const scheme = prefix ? ` prefix: "${prefix}",` : "";
    return `${prop}: { in: "${place}", name: ${literal(name)},${scheme} secret: props.${prop} },`;
  });
  const options = braces([
    `base: props.baseUrl${baseUrl ? ` || ${literal(baseUrl)}` : ""},`,
    `credentials: ${braces(carriers)},`,
  ]);
  return `import type { App, AppContext as ContextOf } from "@deco/deco";
import type { Secret } from "apps/website/loaders/secret.ts";
import type { Api } from "./client.ts";
import { type Client, createHttpClient } from "./http.ts";
import manifest, { type Manifest } from "./manifest.gen.ts";

export interface Props ${braces(props)}

export interface State {
  api: Client<Api>;
}

export type AppContext = ContextOf<App<Manifest, State>>;

${docComment({ title, description })}export default function ${pascalCase(name, "")}Api(props: Props): App<Manifest, State> {
${indent(`const api = createHttpClient<Api>(${options});`)}
  return { state: { api }, manifest };
}
`;
}

function describe({ in: place, name, prefix, description = "" }: Credential): string {
  if (prefix === "Basic") return `user:password, for basic authentication. ${description}`;
  const carrier = place === "query" ? "query parameter" : place;
  return `Sent ${prefix ? "as a bearer token" : `in the ${carrier} ${name}`}. ${description}`;
}
