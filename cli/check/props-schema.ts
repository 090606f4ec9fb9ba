// Validates saved props against the schemas of `/live/_meta`.

import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import type { Blocks } from "../decofile/blocks.ts";
import { resolvablesIn } from "../decofile/resolvables.ts";
import type { Finding } from "./finding.ts";

type Schema = Record<string, unknown>;
type Definitions = Record<string, Schema>;

const NUMERIC_KEYWORDS = ["minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems"];
const JSON_TYPES = ["object", "array", "string", "number", "integer", "boolean", "null"];

/** A block can stand for any value, and is validated on its own. Editors clear fields to null. */
const PLACEHOLDER = { type: ["object", "null"], required: ["__resolveType"] };

export function schemaBreaks(blocks: Blocks, definitions: Definitions): Finding[] {
  const validators = new PropsValidators(definitions);
  return [...blocks].flatMap(([block, json]) =>
    resolvablesIn(json).flatMap(({ type, props, path }) => {
      const validate = blocks.has(type) ? undefined : validators.of(type);
      if (!validate || validate(props)) return [];
      return withoutBranchErrors(validate.errors ?? []).map(
        (error): Finding => ({
          severity: "warning",
          code: "schema",
          message: `${describe(error)} (${type})`,
          block,
          path: [...path, ...propPath(error)].join("."),
        }),
      );
    }),
  );
}

/** Compiles a module's props with only the keywords that constrain plain values. */
class PropsValidators {
  private readonly ajv = new Ajv({ allErrors: true, strict: false, inlineRefs: false });
  private readonly names = new Map<string, string>();

  constructor(private readonly definitions: Definitions) {}

  of(moduleKey: string): ValidateFunction | undefined {
    const block = this.definitions[Buffer.from(moduleKey).toString("base64")];
    const id = targetOf((block?.allOf as Schema[] | undefined)?.[0]);
    return id === undefined ? undefined : this.ajv.getSchema(this.define(id));
  }

  private define(id: string): string {
    const known = this.names.get(id);
    if (known) return known;
    const name = `type${this.names.size}`;
    this.names.set(id, name);
    this.ajv.addSchema(this.simplify(this.definitions[id] ?? {}), name, undefined, false);
    return name;
  }

  private simplify(schema: Schema): Schema {
    if (typeof schema.$ref === "string") {
      const id = targetOf(schema);
      // The other references lead to `#/root/<kind>`, where only a block will do.
      return id === undefined ? PLACEHOLDER : { $ref: this.define(id) };
    }
    if (Array.isArray(schema.anyOf)) return this.simplifyUnion(schema.anyOf);
    const slot = (inner: unknown): Schema => ({
      if: PLACEHOLDER,
      else: this.simplify(inner as Schema),
    });
    const { type, required, properties, items, additionalProperties: rest } = schema;
    const plain: Schema = {};
    if ([type].flat().every((name) => JSON_TYPES.includes(name as string))) plain.type = type;
    if ("const" in schema) plain.const = schema.const;
    if (Array.isArray(schema.enum) && schema.enum.length > 0) plain.enum = schema.enum;
    if (Array.isArray(required)) plain.required = required;
    if (isObject(items)) plain.items = Array.isArray(items) ? items.map(slot) : slot(items);
    if (isObject(rest)) plain.additionalProperties = slot(rest);
    if (isObject(properties)) {
      const slots = Object.entries(properties).map(([name, inner]) => [name, slot(inner)]);
      plain.properties = Object.fromEntries(slots);
    }
    for (const keyword of NUMERIC_KEYWORDS) {
      if (typeof schema[keyword] === "number") plain[keyword] = schema[keyword];
    }
    return plain;
  }

  private simplifyUnion(options: Schema[]): Schema {
    const plain = options.filter((option) => option.type !== "null" && !this.isBlock(option));
    const [first] = plain;
    if (!first) return {};
    if (plain.length === 1) return this.simplify(first);
    if (plain.every((option) => "const" in option)) return { enum: plain.map((it) => it.const) };
    return { anyOf: plain.map((option) => this.simplify(option)) };
  }

  private isBlock(option: Schema): boolean {
    const { required } = this.definitions[targetOf(option) ?? ""] ?? option;
    return Array.isArray(required) && required.includes("__resolveType");
  }
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

function targetOf(schema: Schema | undefined): string | undefined {
  return /^#\/definitions\/(.+)$/.exec(String(schema?.$ref))?.[1]?.replaceAll("~1", "/");
}

/** When no member of a union fits, why each one does not is noise. */
function withoutBranchErrors(errors: ErrorObject[]): ErrorObject[] {
  const isWithin = (inner: ErrorObject, union: ErrorObject): boolean =>
    `${inner.instancePath}/`.startsWith(`${union.instancePath}/`);
  // Ajv lists the errors of a union's members before the union's own.
  return errors.filter(
    (error, index) =>
      error.keyword !== "if" &&
      !errors.slice(index + 1).some((later) => later.keyword === "anyOf" && isWithin(error, later)),
  );
}

function propPath({ instancePath, params }: ErrorObject): string[] {
  const names = instancePath.split("/").slice(1);
  const path = names.map((name) => name.replaceAll("~1", "/").replaceAll("~0", "~"));
  const missing: string | undefined = params.missingProperty;
  return missing && missing !== "__resolveType" ? [...path, missing] : path;
}

function describe({ keyword, params, message }: ErrorObject): string {
  if (params.missingProperty === "__resolveType") return "The value must be a block";
  switch (keyword) {
    case "required":
      return "A required prop is missing";
    case "anyOf":
      return "The value fits none of the allowed types";
    case "type":
      return `The value must be of type ${[params.type].flat()[0]}`;
    case "const":
      return `The value must be ${JSON.stringify(params.allowedValue)}`;
    case "enum": {
      const allowed: unknown[] = params.allowedValues;
      const shown = allowed.slice(0, 8).map((value) => JSON.stringify(value));
      return `The value must be one of ${shown.join(", ")}${allowed.length > 8 ? ", ..." : ""}`;
    }
    default:
      return `The value ${message}`;
  }
}
