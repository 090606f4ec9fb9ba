// The element that compiled JSX makes. To code that looks at it, it is the ordinary element: its
// props are made when they are first touched. If none has when it is drawn, it is drawn as a string.

import { Fragment, h, options, type VNode } from "preact";
import { jsx } from "preact/jsx-runtime";
import { fillTemplate } from "./fill.ts";
import { type Plan, planTemplate } from "./plan.ts";
import type { Shape, ShapeChild } from "./shape.ts";

type Props = Record<string, unknown>;

/** A place in the site's code, under the hook that Preact had when the element was made. */
interface TemplateSource {
  shape: Shape;
  hook: typeof options.vnode;
  /** What preact/compat puts on every element. */
  reactMark: unknown;
  plan: Plan;
}

/** A function, so that it exists even before its module has run, as in a cycle of imports. */
type ShapeMaker = (() => Shape) & { source?: TemplateSource };

export function templateElement(maker: ShapeMaker, values: unknown[], key?: unknown): unknown {
  let { source } = maker;
  if (!source || source.hook !== options.vnode) {
    const shape = maker();
    const reactMark = (h(Fragment, null) as { $$typeof?: unknown }).$$typeof;
    source = { shape, hook: options.vnode, reactMark, plan: planTemplate(shape, !!reactMark) };
    maker.source = source;
  }
  return new TemplateElement(source, values, key);
}

class TemplateElement {
  type: unknown;
  // Its own property, and no getter, so that a copy made by spreading has it.
  props: object;
  key: unknown;
  ref = undefined;
  __k = null;
  __v = 0;
  declare $$typeof: unknown;
  readonly #lazy: LazyProps;
  readonly #untouched: object;
  #parent: unknown = null;

  constructor(source: TemplateSource, values: unknown[], key: unknown) {
    this.#lazy = new LazyProps(source, values);
    this.#untouched = new Proxy({}, this.#lazy);
    this.type = source.shape.tag;
    this.props = this.#untouched;
    this.key = key;
    // This is how Preact knows an element.
    (this as { constructor: unknown }).constructor = undefined;
    if (source.reactMark) this.$$typeof = source.reactMark;
  }

  get __(): unknown {
    return #parent in this ? this.#parent : null;
  }

  /** The renderer sets the parent just before it, or any hook, reads `type` and `props`. */
  set __(parent: unknown) {
    // A copy, or a proxy around it, is drawn as an ordinary element.
    if (!(#parent in this)) {
      Object.defineProperty(this, "__", { value: parent, writable: true, configurable: true });
      return;
    }
    this.#parent = parent;
    const { source, values, isMade } = this.#lazy;
    if (isMade || this.props !== this.#untouched || this.type !== source.shape.tag) return;
    const filled = fillTemplate(source.plan, values);
    if (filled === undefined) return;
    this.type = Fragment;
    this.props =
      typeof filled === "string" ? new HtmlProps(this, [filled]) : new ParentProps(this, filled);
  }

  /** The renderer reads a Fragment's props before it runs any site code, which must not see them. */
  changeBack(): void {
    this.type = this.#lazy.source.shape.tag;
    this.props = this.#untouched;
  }
}

class HtmlProps {
  constructor(
    readonly element: TemplateElement,
    readonly tpl: [html: string],
  ) {}

  get exprs(): undefined {
    this.element.changeBack();
    return undefined;
  }
}

class ParentProps {
  constructor(
    readonly element: TemplateElement,
    readonly list: object[],
  ) {}

  get children(): object[] {
    this.element.changeBack();
    return this.list;
  }
}

class LazyProps implements ProxyHandler<Props> {
  isMade = false;

  constructor(
    readonly source: TemplateSource,
    readonly values: unknown[],
  ) {}

  #made(target: Props): Props {
    if (this.isMade) return target;
    this.isMade = true;
    const current = options.vnode;
    options.vnode = this.source.hook;
    try {
      const { props } = ordinaryElement(this.source.shape, this.values);
      return Object.defineProperties(target, Object.getOwnPropertyDescriptors(props));
    } finally {
      options.vnode = current;
    }
  }

  get(target: Props, name: string): unknown {
    return this.#made(target)[name];
  }

  set(target: Props, name: string, value: unknown): boolean {
    return Reflect.set(this.#made(target), name, value);
  }

  has(target: Props, name: string): boolean {
    return name in this.#made(target);
  }

  ownKeys(target: Props): (string | symbol)[] {
    return Reflect.ownKeys(this.#made(target));
  }

  getOwnPropertyDescriptor(target: Props, name: string): PropertyDescriptor | undefined {
    return Reflect.getOwnPropertyDescriptor(this.#made(target), name);
  }

  defineProperty(target: Props, name: string, descriptor: PropertyDescriptor): boolean {
    return Reflect.defineProperty(this.#made(target), name, descriptor);
  }

  deleteProperty(target: Props, name: string): boolean {
    return Reflect.deleteProperty(this.#made(target), name);
  }

  preventExtensions(target: Props): boolean {
    return Reflect.preventExtensions(this.#made(target));
  }
}

function ordinaryElement({ tag, attributes, children }: Shape, values: unknown[]): VNode {
  const made = (part: ShapeChild): unknown => {
    if (typeof part === "object") return ordinaryElement(part, values);
    return typeof part === "number" ? values[part] : part;
  };
  const props: Props = {};
  for (const [name, value] of Object.entries(attributes)) props[name] = made(value);
  if (children !== undefined) {
    props.children = Array.isArray(children) ? children.map(made) : made(children);
  }
  return jsx(tag, props);
}
