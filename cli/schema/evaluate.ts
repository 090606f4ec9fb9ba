import type { Found, ModuleGraph, SourceModule } from "./module-graph.ts";
import {
  indexInto,
  intersect,
  isAssignable,
  keysOf,
  literalNames,
  UTILITIES,
  WRAPPERS,
} from "./operators.ts";
import {
  alternativesOf,
  digest,
  inOrder,
  keyOf,
  type NamedShape,
  once,
  open,
  type Property,
  type Shape,
  UNKNOWN,
  unionOf,
} from "./shape.ts";
import {
  type CallSyntax,
  type ConditionalSyntax,
  type FunctionSyntax,
  type MappedSyntax,
  own,
  type ReferenceSyntax,
  type TypeParameter,
  type TypeSyntax,
} from "./syntax.ts";

interface Scope {
  module: SourceModule;
  /** The enclosing namespace, as a path. */
  namespace: string[];
  parameters: Map<string, Shape>;
  /** How many generics were expanded to get here. */
  depth: number;
}

// `type Deep<T> = { next: Deep<T[]> }` would expand for ever.
const MAX_GENERIC_DEPTH = 16;
const MAX_INSTANCES = 1000;
/** These give a list of the items that they were given. */
const SAME_LIST_METHODS = new Set(["slice", "filter", "sort", "toSorted", "reverse", "toReversed"]);

/** Turns syntax into shapes, loading only the files that the types lead to. */
export class Evaluator {
  private readonly named = new Map<string, NamedShape>();
  private readonly instances = new Map<string, number>();
  private readonly values = new Map<string, () => Promise<Shape>>();

  constructor(private readonly graph: ModuleGraph) {}

  async typeOfValue(found: Found): Promise<Shape> {
    const id = idOf(found);
    const read =
      this.values.get(id) ?? once(() => this.evaluate(found.declaration.type, scopeOf(found, 0)));
    this.values.set(id, read);
    let shape = await read();
    for (const value of found.rest) shape = await indexInto(shape, { kind: "literal", value });
    return shape;
  }

  private async evaluate(type: TypeSyntax, scope: Scope): Promise<Shape> {
    const evaluate = (child: TypeSyntax): Promise<Shape> => this.evaluate(child, scope);
    switch (type.kind) {
      case "unknown":
      case "primitive":
      case "literal":
        return type;
      case "array":
        return { kind: "array", items: await evaluate(type.items) };
      case "tuple":
        return { ...type, items: await inOrder(type.items, evaluate) };
      case "union":
        return unionOf(await inOrder(type.members, evaluate));
      case "object": {
        const properties = new Map<string, Property>();
        for (const { name, optional, doc, type: member } of type.members) {
          properties.set(name, { shape: await evaluate(member), optional, doc });
        }
        return { kind: "object", properties, rest: type.rest && (await evaluate(type.rest)) };
      }
      case "intersection": {
        const members = await inOrder(type.members, evaluate);
        return this.computed("Intersection", members, () => intersect(members));
      }
      case "keyof": {
        const of = await evaluate(type.of);
        return this.computed("Keys", [of], () => keysOf(of));
      }
      case "index": {
        const [object, key] = [await evaluate(type.object), await evaluate(type.key)];
        return this.computed("Member", [object, key], () => indexInto(object, key));
      }
      case "returnOf":
        return this.call(type, scope);
      case "typeof": {
        const found = await this.graph.find(scope.module, type.path, "values");
        return found ? this.typeOfValue(found) : unreadable(type.path);
      }
      case "function":
        return this.function(type, scope);
      case "mapped":
        return this.mapped(type, scope);
      case "conditional":
        return this.conditional(type, scope);
      case "reference":
        return this.reference(type, scope);
    }
  }

  private async function(type: FunctionSyntax, scope: Scope): Promise<Shape> {
    const { props, defaults, returns, typeParameters } = type;
    const inner = await this.bind(scope, typeParameters, []);
    const bound = [...inner.parameters.values()].map(keyOf);
    let isReading = false;
    return {
      kind: "function",
      id: digest(JSON.stringify([scope.module.id, type, bound])),
      props: props && once(() => this.evaluate(props, inner)),
      defaults,
      returns: once(() => this.evaluate(returns, inner)),
      returnsFor: async (args) => {
        // A function may call itself, with other arguments each time.
        if (isReading) return UNKNOWN;
        isReading = true;
        const result = await this.evaluate(returns, await this.bind(scope, typeParameters, args));
        isReading = false;
        return result;
      },
    };
  }

  private async call({ of: callee, args }: CallSyntax, scope: Scope): Promise<Shape> {
    const method = callee.kind === "index" && callee.key.kind === "literal" && callee.key.value;
    if (callee.kind === "index" && SAME_LIST_METHODS.has(String(method))) {
      const options = await alternativesOf(await this.evaluate(callee.object, scope));
      const list = options.find(({ kind }) => kind === "array");
      if (list) return list;
    }
    const called = await open(await this.evaluate(callee, scope));
    if (called.kind !== "function") return UNKNOWN;
    if (!args) return called.returns();
    return called.returnsFor(await inOrder(args, (arg) => this.evaluate(arg, scope)));
  }

  private async reference(type: ReferenceSyntax, scope: Scope): Promise<Shape> {
    const name = type.path.join(".");
    const parameter = !type.from && scope.parameters.get(name);
    if (parameter) return parameter;
    const readArgs = (): Promise<Shape[]> => inOrder(type.args, (arg) => this.evaluate(arg, scope));

    const found = type.from
      ? await this.graph.findImport(scope.module, type.from, type.path, "types")
      : ((await this.graph.find(scope.module, [...scope.namespace, ...type.path], "types")) ??
        (await this.graph.find(scope.module, type.path, "types")));
    if (found) {
      const isGeneric = (found.declaration.parameters?.length ?? 0) > 0;
      return this.instantiate(found, isGeneric ? await readArgs() : [], scope.depth);
    }

    const [wrapper, utility] = [own(WRAPPERS, name), own(UTILITIES, name)];
    if (!wrapper && !utility) return unreadable(type.path);
    const [first = UNKNOWN, second = UNKNOWN] = await readArgs();
    if (!utility) return wrapper?.(first) ?? UNKNOWN;
    return this.computed(name, [first, second], () => utility(first, second));
  }

  private async instantiate(found: Found, args: Shape[], depth: number): Promise<Shape> {
    const { type, parameters = [], doc } = found.declaration;
    const scope = scopeOf(found, args.length > 0 ? depth + 1 : 0);
    const read = async (): Promise<Shape> => {
      if (found.module.isBuiltIn && doc?.root) return { kind: "block", root: doc.root };
      const shape = await this.evaluate(type, await this.bind(scope, parameters, args));
      // An interface with bases is one definition, not a reference to a second.
      return type.kind === "intersection" ? open(shape) : shape;
    };
    const baseId = idOf(found);
    const id = args.length > 0 ? `${baseId}+${digest(args.map(keyOf).join())}` : baseId;
    const count = this.instances.get(baseId) ?? 0;
    const known = this.named.get(id);
    if (known) return known;

    const passedOn = parameters.findIndex(
      ({ name }) => type.kind === "reference" && type.path.join(".") === name,
    );
    if (passedOn >= 0 && !doc?.format) return args[passedOn] ?? UNKNOWN;
    if (scope.depth > MAX_GENERIC_DEPTH || count > MAX_INSTANCES) return unreadable([found.name]);
    this.instances.set(baseId, count + 1);
    const shape: NamedShape = { kind: "named", id, name: found.name, doc, args, body: once(read) };
    this.named.set(id, shape);
    return shape;
  }

  private computed(operator: string, args: Shape[], read: () => Promise<Shape>): Shape {
    const id = `${operator}@${digest(args.map(keyOf).join())}`;
    const shape = this.named.get(id) ?? { kind: "named", id, args, body: once(read) };
    this.named.set(id, shape);
    return shape;
  }

  private async bind(scope: Scope, parameters: TypeParameter[], args: Shape[]): Promise<Scope> {
    const inner = { ...scope, parameters: new Map(scope.parameters) };
    for (const [index, { name, default: fallback }] of parameters.entries()) {
      inner.parameters.set(name, args[index] ?? (await this.evaluate(fallback, inner)));
    }
    return inner;
  }

  private async mapped(type: MappedSyntax, scope: Scope): Promise<Shape> {
    const valueFor = (key: Shape): Promise<Shape> =>
      this.evaluate(type.value, withParameter(scope, type.parameter, key));
    // `[K in keyof T]` keeps the modifiers and comments of T, and leaves a primitive T alone.
    const model =
      type.keys.kind === "keyof" ? await open(await this.evaluate(type.keys.of, scope)) : undefined;
    if (model?.kind === "primitive" || model?.kind === "literal") return model;
    if (model && model.kind !== "object") return UNKNOWN;
    const keys = await this.evaluate(type.keys, scope);
    const names = await literalNames(keys);
    if (!names) return { kind: "object", properties: new Map(), rest: await valueFor(keys) };
    const properties = new Map<string, Property>();
    for (const name of names) {
      const original = model?.properties.get(name);
      properties.set(name, {
        shape: await valueFor({ kind: "literal", value: name }),
        optional: type.optional ?? original?.optional ?? false,
        doc: original?.doc,
      });
    }
    return { kind: "object", properties };
  }

  private async conditional(type: ConditionalSyntax, scope: Scope): Promise<Shape> {
    const check = await this.evaluate(type.check, scope);
    const pattern = await this.evaluate(type.extends, scope);
    const name = type.check.kind === "reference" ? type.check.path.join(".") : "";
    const distributes = scope.parameters.has(name);
    const results = await inOrder(
      distributes ? await alternativesOf(check) : [check],
      async (option) => {
        if (option.kind === "unknown" || pattern.kind === "unknown") return UNKNOWN;
        const branch = (await isAssignable(option, pattern)) ? type.yes : type.no;
        return this.evaluate(branch, distributes ? withParameter(scope, name, option) : scope);
      },
    );
    return unionOf(results);
  }
}

function idOf({ module, name }: Found): string {
  const safeName = name.replace(/[^\w$.]/g, (letter) => `-${letter.charCodeAt(0).toString(16)}`);
  return `${module.id}@${safeName}`;
}

function scopeOf({ module, name }: Found, depth: number): Scope {
  return { module, namespace: name.split(".").slice(0, -1), parameters: new Map(), depth };
}

function withParameter(scope: Scope, name: string, shape: Shape): Scope {
  return { ...scope, parameters: new Map(scope.parameters).set(name, shape) };
}

function unreadable(path: string[]): Shape {
  return { kind: "unknown", unreadable: path.join(".") };
}
