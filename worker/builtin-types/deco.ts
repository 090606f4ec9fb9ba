// The types of `@deco/deco` that shape a schema. cli/schema reads this folder; nothing runs it.
// `@root` makes a type stand for any block of one kind.

/** @root sections */
export type Section = unknown;

/** @root pages */
export type Page = unknown;

/** @root matchers */
export type Matcher = unknown;

/** @root flags */
export type Flag = unknown;

/** @root handlers */
export type Handler = unknown;

/** @root workflows */
export type Workflow = unknown;

/** @root accounts */
export type Accounts = unknown;

/** @root apps */
export type Apps = unknown;

export type Account = object;

export type Resolvable<T = unknown> = T;
export type LoaderReturnType<T = unknown> = T;
export type PromiseOrValue<T> = T;
export type PreactComponent<T = unknown> = T;

export type LoaderFunction<Props = unknown, Data = unknown> = (props: Props) => Data;
export type PropsLoader<Props = unknown, Loaded = unknown> = (props: Props) => Loaded;
export type SectionProps<Loader extends (props: never) => unknown> = Awaited<ReturnType<Loader>>;

/** A value that reaches the block unresolved. */
export interface Resolved<T = unknown> {
  data: T;
  /** @hide true */
  __resolveType: "resolved";
}

/**
 * @title {{#beautifySchemaTitle}}{{{rule.__resolveType}}}{{/beautifySchemaTitle}} Variant
 * @label hidden
 * @icon flag
 */
export interface Variant<T> {
  /** @title Condition */
  rule: Matcher;
  /** @title Content */
  value: T;
}

export interface MultivariateFlag<T = unknown> {
  /**
   * @minItems 1
   * @addBehavior 1
   */
  variants: Variant<T>[];
}

export interface FlagObj<T = unknown> {
  name: string;
  matcher: Matcher;
  true: T;
  false: T;
}
