import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse as parseYaml } from "yaml";
import { decodeText, parseJson, readText } from "../../text-file.ts";
import { messageOf, UserError } from "../../user-error.ts";

/** An object of the document. Nothing is assumed about its fields. */
export type Node = Record<string, unknown>;

export function isNode(value: unknown): value is Node {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function asNode(value: unknown): Node {
  return isNode(value) ? value : {};
}

export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function asText(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

/** An OpenAPI document, with the local files that its `$ref`s lead to. */
export class ApiDocument {
  readonly root: Node;
  private readonly files = new Map<string, unknown>();
  private readonly fileOf = new WeakMap<object, string>();

  static async read(file: string): Promise<ApiDocument> {
    if (/^https?:/.test(file)) throw new UserError(`${file} is a URL. Save it as a file first.`);
    return new ApiDocument(file, await readText(file));
  }

  private constructor(
    readonly name: string,
    text: string,
  ) {
    this.root = asNode(this.parse(resolve(name), text));
    const version = asText(this.root.openapi);
    if (this.root.swagger) {
      throw new UserError(`${name} is a Swagger 2 document. Convert it to OpenAPI 3 first.`);
    }
    if (!version || !/^3(\.|$)/.test(version)) {
      throw new UserError(`${name} is not an OpenAPI 3 document: it lacks "openapi: 3.x".`);
    }
  }

  /** What a node's `$ref` points at. */
  target(node: Node): unknown {
    const ref = String(node.$ref);
    const refuse = (cause: string): never => {
      throw new UserError(`${this.name}: $ref ${JSON.stringify(ref)} ${cause}.`);
    };
    if (/^([a-z][a-z\d+.-]*:|[\\/]{2})/i.test(ref)) refuse("is a URL. Only local files are read");
    const [path = "", pointer = ""] = ref.split("#").map(percentDecode);
    const from = this.fileOf.get(node) ?? resolve(this.name);
    const file = path ? resolve(dirname(from), path) : from;
    if (!this.files.has(file)) {
      if (!existsSync(file)) refuse("names a file that does not exist");
      this.parse(file, decodeText(readFileSync(file), file));
    }
    if (pointer && !pointer.startsWith("/")) refuse("is an anchor. Use a JSON pointer");
    let value = this.files.get(file);
    for (const step of pointer.split("/").slice(1)) {
      const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
      if (!(value instanceof Object && Object.hasOwn(value, key))) refuse("leads nowhere");
      value = (value as Node)[key];
    }
    return value;
  }

  /** Follows `$ref`s. Fields beside a reference win over those of its target. */
  follow(value: unknown): Node {
    const seen = new Set<Node>();
    let merged: Node = {};
    for (let node = asNode(value); !seen.has(node); node = asNode(this.target(node))) {
      seen.add(node);
      const { $ref, ...fields } = node;
      merged = { ...fields, ...merged };
      if (typeof $ref !== "string") return merged;
    }
    throw new UserError(
      `${this.name}: $ref ${JSON.stringify(asNode(value).$ref)} leads in a circle.`,
    );
  }

  private parse(file: string, text: string): unknown {
    const value = /\.json$/i.test(file) ? parseJson(text, file) : readYaml(text, file);
    this.files.set(file, value);
    const pending = [value];
    while (pending.length > 0) {
      const next = pending.pop();
      if (!(next instanceof Object) || this.fileOf.has(next)) continue;
      this.fileOf.set(next, file);
      for (const child of Object.values(next)) pending.push(child);
    }
    return value;
  }
}

function readYaml(text: string, file: string): unknown {
  try {
    return parseYaml(text, { merge: true, logLevel: "error", maxAliasCount: 10_000 });
  } catch (cause) {
    throw new UserError(`${file}: ${messageOf(cause).split("\n")[0]?.replace(/:$/, "")}`);
  }
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
