import { Names, pascalCase } from "../names.ts";
import { braces, commentText, docComment, literal, propertyKey } from "../source-text.ts";
import { type ApiDocument, asList, asNode, asText, isNode, type Node } from "./document.ts";

/** Names that the generated files use for something else. */
const RESERVED = [
  ...["Props", "AppContext", "Api", "Request", "Response", "Promise", "Blob", "Array", "Record"],
  ...["Object", "String", "Number", "Boolean", "Function"],
];
const TEXT_FORMATS = ["date", "date-time", "email", "uri", "uuid"];
const LIMITS = ["minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems"];

interface Context {
  /** Collects the names of the declared types that the text uses. */
  used: Set<string>;
  /** The enclosing schemas. YAML's anchors can put a schema inside itself. */
  ancestors: Node[];
  /** The type being declared, until an object or a list intervenes. */
  declaring?: Node;
}

/** Writes JSON Schemas as TypeScript, with a declaration for each that a `$ref` leads to. */
export class TypeWriter {
  private readonly names = new Map<Node, string>();
  private readonly taken = new Names(RESERVED);

  constructor(private readonly document: ApiDocument) {}

  write(schema: unknown, used: Set<string>): string {
    return this.type(schema, { used, ancestors: [] });
  }

  /** The declarations of every type used so far, and of those that they use. */
  declarations(): string[] {
    const declarations: string[] = [];
    // The map grows as it is read.
    for (const [node, name] of this.names) {
      const type = this.type(node, { used: new Set(), ancestors: [], declaring: node });
      const isInterface = /^\{\n(?: .*\n)*\}$/.test(type);
      const code = isInterface ? `interface ${name} ${type}` : `type ${name} = ${type};`;
      declarations.push(`${docComment(tagsOf(node))}export ${code}`);
    }
    return declarations;
  }

  private type(schema: unknown, outer: Context): string {
    if (schema === false) return "never";
    if (!isNode(schema) || outer.ancestors.includes(schema)) return "unknown";
    const context = { ...outer, ancestors: [...outer.ancestors, schema] };
    const parts = [
      typeof schema.$ref === "string" ? this.reference(schema, context) : "unknown",
      ...asList(schema.allOf).map((base) => this.base(base, context)),
      ...[schema.oneOf, schema.anyOf].map((options) =>
        union(asList(options).map((option) => this.type(option, context))),
      ),
      this.ownType(schema, context),
    ].filter((part) => part !== "unknown");
    const type = parts.length > 1 ? parts.map(grouped).join(" & ") : (parts[0] ?? "unknown");
    const isNullable = schema.nullable === true || asList(schema.type).includes("null");
    return isNullable ? union([type, "null"]) : type;
  }

  private reference(schema: Node, context: Context): string {
    const target = this.document.target(schema);
    if (!isNode(target)) return this.type(target, context);
    if (this.leadsBack(target, context, ["oneOf", "anyOf"])) return "unknown";
    const last = String(schema.$ref).split(/[/#]/).at(-1) ?? "";
    const wanted = pascalCase(
      last.replace(/\.(json|ya?ml)$/, "").replace(/%\w\w|~[01]/g, " "),
      "Schema",
    );
    const name = this.names.get(target) ?? this.taken.take(wanted);
    this.names.set(target, name);
    context.used.add(name);
    return name;
  }

  /** Where `Pet` is one of `Cat` and `Dog`, and they extend it, they take its properties alone. */
  private base(schema: unknown, context: Context): string {
    if (!this.leadsBack(schema, context, ["allOf", "oneOf", "anyOf"])) {
      return this.type(schema, context);
    }
    return this.ownType(this.document.follow(schema), context);
  }

  /** TypeScript refuses an alias that reaches itself with no object or list on the way. */
  private leadsBack(schema: unknown, { declaring }: Context, keywords: string[]): boolean {
    if (!declaring) return false;
    const reached = new Set([asNode(schema)]);
    for (const node of reached) {
      if (typeof node.$ref === "string") reached.add(asNode(this.document.target(node)));
      for (const each of keywords.flatMap((key) => asList(node[key]))) reached.add(asNode(each));
    }
    return reached.has(declaring);
  }

  private ownType(schema: Node, outer: Context): string {
    const context = { ...outer, declaring: undefined };
    const values = "const" in schema ? [schema.const] : asList(schema.enum);
    if (values.length > 0 && values.every((value) => !(value instanceof Object))) {
      return union(values.map(literal));
    }
    const hasFields = schema.properties ?? schema.additionalProperties;
    const implied = hasFields ? "object" : (schema.items ?? schema.prefixItems) && "array";
    const types = [schema.type ?? implied].flat();
    const isCombined = !!(schema.$ref ?? schema.allOf ?? schema.oneOf ?? schema.anyOf);
    const typeFor = (type: unknown): string => {
      if (type === "object")
        return isCombined && !hasFields ? "unknown" : this.object(schema, context);
      if (type === "array") return this.list(schema, context);
      if (type === "string" && schema.format === "binary") return "Blob | string";
      if (type === "integer") return "number";
      return ["string", "number", "boolean", "null"].find((each) => each === type) ?? "unknown";
    };
    return union(types.filter((type) => type !== "null" || types.length === 1).map(typeFor));
  }

  private list(schema: Node, context: Context): string {
    const tuple = asList(schema.prefixItems).map((item) => this.type(item, context));
    if (tuple.length > 0 && !schema.items) return `[${tuple.join(", ")}]`;
    return `${grouped(union([...tuple, this.type(schema.items, context)]))}[]`;
  }

  private object(schema: Node, context: Context): string {
    const members = Object.entries(asNode(schema.properties)).map(([name, property]) => {
      // One type serves requests and responses, and these appear in only one of them.
      const { readOnly, writeOnly } = asNode(property);
      const isRequired = asList(schema.required).includes(name) && !readOnly && !writeOnly;
      const key = `${propertyKey(name)}${isRequired ? "" : "?"}`;
      return `${docComment(tagsOf(property))}${key}: ${this.type(property, context)};`;
    });
    if (members.length === 0) {
      return `{ [key: string]: ${this.type(schema.additionalProperties || true, context)} }`;
    }
    return braces(schema.additionalProperties ? [...members, "[key: string]: unknown;"] : members);
  }
}

/** The JSDoc tags that carry a schema's words and limits back into the block's schema. */
export function tagsOf(schema: unknown, description?: string): Record<string, string | undefined> {
  const node = asNode(schema);
  const limits = LIMITS.filter((key) => Number.isFinite(node[key]));
  return {
    title: asText(node.title),
    description: description ?? asText(node.description),
    format: TEXT_FORMATS.find((format) => format === node.format),
    default: verbatim(node.default),
    example: verbatim(node.example ?? asList(node.examples)[0]),
    pattern: verbatim(node.pattern),
    ...Object.fromEntries(limits.map((key) => [key, String(node[key])])),
    multipleOf: node.type === "integer" ? "1" : undefined,
    deprecated: node.deprecated === true ? "true" : undefined,
  };
}

/** A value that means something else once it is made safe for a comment is left out. */
function verbatim(value: unknown): string | undefined {
  const text = typeof value === "boolean" ? String(value) : asText(value);
  return text !== undefined && commentText(text) === text ? text : undefined;
}

export function union(types: string[]): string {
  if (types.length === 0 || types.includes("unknown")) return "unknown";
  return [...new Set(types)].join(" | ");
}

function grouped(type: string): string {
  const topLevel = type.split("\n").filter((line) => !line.startsWith(" "));
  return topLevel.some((line) => / [|&] /.test(line)) ? `(${type})` : type;
}
