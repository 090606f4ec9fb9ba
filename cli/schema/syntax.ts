// What the parser keeps of a source file: its declarations, as JSON that can be cached.

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** JSDoc tags by name. Untagged text is under `description`. */
export type Doc = Record<string, string>;

export type Primitive = "string" | "number" | "boolean" | "null" | "undefined";

export interface MemberSyntax {
  name: string;
  type: TypeSyntax;
  optional: boolean;
  doc?: Doc;
}

export interface TypeParameter {
  name: string;
  /** Its default, else its constraint. */
  default: TypeSyntax;
}

export interface FunctionSyntax {
  kind: "function";
  typeParameters: TypeParameter[];
  /** The first parameter's annotation. Absent if there is no parameter; null if it has none. */
  props?: TypeSyntax | null;
  /** The literal values that the first parameter falls back on. */
  defaults?: Record<string, Json>;
  returns: TypeSyntax;
}

export interface CallSyntax {
  kind: "returnOf";
  of: TypeSyntax;
  /** The type arguments that the call spells out. */
  args?: TypeSyntax[];
}

export interface MappedSyntax {
  kind: "mapped";
  parameter: string;
  keys: TypeSyntax;
  value: TypeSyntax;
  /** True for `?`, false for `-?`. */
  optional?: boolean;
}

export interface ConditionalSyntax {
  kind: "conditional";
  check: TypeSyntax;
  extends: TypeSyntax;
  yes: TypeSyntax;
  no: TypeSyntax;
}

export interface ReferenceSyntax {
  kind: "reference";
  path: string[];
  args: TypeSyntax[];
  /** The specifier of `import("…").Name`. */
  from?: string;
}

export type TypeSyntax =
  | { kind: "unknown" }
  | { kind: "primitive"; type: Primitive }
  | { kind: "literal"; value: string | number | boolean }
  | { kind: "array"; items: TypeSyntax }
  | { kind: "tuple"; items: TypeSyntax[]; required: number }
  | { kind: "object"; members: MemberSyntax[]; rest?: TypeSyntax }
  | { kind: "union" | "intersection"; members: TypeSyntax[] }
  | { kind: "typeof"; path: string[] }
  | { kind: "keyof"; of: TypeSyntax }
  | CallSyntax
  | { kind: "index"; object: TypeSyntax; key: TypeSyntax }
  | ReferenceSyntax
  | MappedSyntax
  | ConditionalSyntax
  | FunctionSyntax;

export interface Declaration {
  type: TypeSyntax;
  parameters?: TypeParameter[];
  doc?: Doc;
}

/** A name in another module, or in this one when `from` is absent. `*` is the whole module. */
export interface Binding {
  from?: string;
  name: string;
}

export interface ModuleSyntax {
  /** Members of namespaces and enums have dotted names. */
  types: Record<string, Declaration>;
  values: Record<string, Declaration>;
  imports: Record<string, Binding>;
  exports: Record<string, Binding>;
  /** Specifiers of `export *`. */
  stars: string[];
}

/** Reads a table keyed by source names, where `constructor` is a name like any other. */
export function own<T>(table: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}
