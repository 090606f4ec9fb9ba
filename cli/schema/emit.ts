import type { Fillers } from "./fillers.ts";
import { keywordsOf, type Schema, titleOf } from "./keywords.ts";
import { blockId, pointerTo, RESOLVABLE, refTo } from "./pointers.ts";
import {
  alternativesOf,
  digest,
  type FunctionShape,
  inOrder,
  isNullish,
  keyOf,
  type NamedShape,
  type ObjectShape,
  type Property,
  type Shape,
} from "./shape.ts";

/** Writes shapes as JSON Schema, with a definition for each named type that is reached. */
export class Emitter {
  readonly definitions: Record<string, Schema> = {};
  /** For each loader, function and flag, the `anyOf` lists that offer it. */
  readonly slots = new Map<string, string[]>();

  /** With `keepsUnsaved`, what no editor sets is written too, marked `unsaved` or `instanceOf`. */
  constructor(
    private readonly fillers: Fillers,
    private readonly keepsUnsaved = false,
  ) {}

  /** Defines the type itself, with no block in its place. An unnamed type gets `fallbackId`. */
  async define(shape: Shape, fallbackId: string): Promise<string> {
    if (shape.kind === "named") return this.defineNamed(shape);
    this.definitions[fallbackId] = await this.plain(shape);
    return fallbackId;
  }

  /** A value of the type, or any block that gives one. */
  private async value(shape: Shape): Promise<Schema> {
    const moduleKeys = await this.fillers.of(shape);
    if (moduleKeys.length === 0) return this.plain(shape);

    const id = `${nearestName(shape)?.id ?? "Blocks"}@${digest(keyOf(shape))}`;
    if (this.definitions[id]) return refTo(id);
    this.definitions[id] = {};
    const plain = await this.plain(shape);
    this.definitions[id] = {
      // Editors pick a widget before they look inside the options.
      ...(await annotationsOf(shape)),
      anyOf: [
        ...(Array.isArray(plain.anyOf) ? plain.anyOf : [plain]),
        refTo(RESOLVABLE),
        ...moduleKeys.map((key) => refTo(blockId(key))),
      ],
    };
    for (const key of moduleKeys) {
      this.slots.set(key, [...(this.slots.get(key) ?? []), `${pointerTo(id)}/anyOf`]);
    }
    return refTo(id);
  }

  private async plain(shape: Shape): Promise<Schema> {
    switch (shape.kind) {
      case "named":
        return refTo(await this.defineNamed(shape));
      case "primitive": {
        const { type, instanceOf } = shape;
        if (instanceOf && this.keepsUnsaved) return { type, instanceOf };
        return { type: type === "undefined" ? "null" : type };
      }
      case "literal":
        return { type: typeof shape.value, const: shape.value, default: shape.value };
      case "block":
        return { $ref: `#/root/${shape.root}` };
      case "array":
        return { type: "array", items: await this.value(shape.items) };
      case "tuple": {
        const items = await inOrder(shape.items, (item) => this.value(item));
        const size = { minItems: shape.required, maxItems: items.length };
        return { type: "array", ...(items.length > 0 && { items }), ...size };
      }
      case "union":
        return this.union(shape.members);
      case "object":
        return this.object(shape);
      case "function":
        return {};
      case "unknown":
        return shape.unreadable ? { $comment: `The type ${shape.unreadable} cannot be read` } : {};
    }
  }

  private async defineNamed(shape: NamedShape): Promise<string> {
    if (this.definitions[shape.id]) return shape.id;
    this.definitions[shape.id] = {};
    this.definitions[shape.id] = {
      ...(shape.name && { title: shape.name }),
      // A validator would follow `type A = A | B` for ever.
      ...((await isOwnAlternative(shape)) ? {} : await this.plain(await shape.body())),
      ...keywordsOf(shape.doc, await isText(shape)),
    };
    return shape.id;
  }

  private async union(members: Shape[]): Promise<Schema> {
    const present = members.filter((member) => !isNullish(member));
    // With one member, the blocks that fill it are offered for the union as a whole.
    const anyOf = await inOrder(present, (member) =>
      present.length === 1 ? this.plain(member) : this.value(member),
    );
    if (present.length < members.length) anyOf.push({ type: "null" });
    const [first] = anyOf;
    if (!first) return { not: {} };
    const type = anyOf.every((option) => option.type === first.type) ? first.type : undefined;
    return { ...(type && { type }), anyOf };
  }

  private async object(shape: ObjectShape): Promise<Schema> {
    const properties: [string, Schema][] = [];
    const required: string[] = [];
    for (const [name, property] of shape.properties) {
      const schema = await this.member(name, property);
      if (!schema) continue;
      properties.push([name, schema]);
      const options = await alternativesOf(property.shape);
      if (!property.optional && !options.some(isAbsent)) required.push(name);
    }
    return {
      type: "object",
      properties: Object.fromEntries(properties),
      required,
      ...(shape.rest && { additionalProperties: await this.value(shape.rest) }),
    };
  }

  /** Nothing for one that is left out. */
  private async member(name: string, property: Property): Promise<Schema | undefined> {
    const isIgnored = name.startsWith("$") || property.doc?.ignore !== undefined;
    if (isIgnored && !this.keepsUnsaved) return undefined;
    const options = await alternativesOf(property.shape);
    if (options.every((option) => isFunction(option) || isAbsent(option))) {
      const called = this.keepsUnsaved && options.find(isFunction);
      if (called) return { returns: await outlineOf(await called.returns()), unsaved: true };
      if ((await this.fillers.of(property.shape)).length === 0) return undefined;
    }
    const schema = await this.property(name, property);
    return isIgnored ? { ...schema, unsaved: true } : schema;
  }

  private async property(name: string, { shape, optional, doc }: Property): Promise<Schema> {
    const schema = await this.value(shape);
    // Editors save a cleared field as null.
    if (optional && shape.kind === "primitive" && !isNullish(shape)) {
      schema.type = [shape.type, "null"];
    }
    return { ...schema, title: titleOf(name), ...keywordsOf(doc, await isText(shape)) };
  }
}

/** Enough to make an empty value of. All of what a method gives could lead back to the method. */
async function outlineOf(shape: Shape): Promise<Schema> {
  const [only, ...others] = await alternativesOf(shape);
  if (only?.kind === "array") return { type: "array" };
  return only?.kind === "primitive" && others.length === 0 ? { type: only.type } : {};
}

function isFunction(shape: Shape): shape is FunctionShape {
  return shape.kind === "function";
}

function isAbsent(shape: Shape): boolean {
  return shape.kind === "primitive" && shape.type === "undefined";
}

async function isText(shape: Shape): Promise<boolean> {
  const options = (await alternativesOf(shape)).filter((option) => !isNullish(option));
  return options.every(
    (option) =>
      (option.kind === "primitive" && option.type === "string") ||
      (option.kind === "literal" && typeof option.value === "string"),
  );
}

async function isOwnAlternative(shape: NamedShape): Promise<boolean> {
  const reached = new Set<Shape>();
  await alternativesOf(await shape.body(), reached);
  return reached.has(shape);
}

async function annotationsOf(shape: Shape): Promise<Schema> {
  if (shape.kind !== "named" || !shape.name) return {};
  return { title: shape.name, ...keywordsOf(shape.doc, await isText(shape)) };
}

function nearestName(shape: Shape): NamedShape | undefined {
  if (shape.kind === "array") return nearestName(shape.items);
  if (shape.kind === "union") return shape.members.map(nearestName).find(Boolean);
  return shape.kind === "named" ? shape : undefined;
}
