// Seeded JSX that uses whatever could tell a template from ordinary elements.

/** What the generated JSX may name. */
export const HELPERS = `
  import { cloneElement, Component, createContext, isValidElement, toChildArray } from "preact";
  import { useContext, useId } from "preact/hooks";
  import { Head } from "$fresh/runtime.ts";
  import { useScript } from "@deco/deco/hooks";
  import Island from "../islands/Island.tsx";

  let count = 0;
  const next = () => count++;
  const same = (value) => value;
  const Theme = createContext("none");
  const Themed = () => <u>{useContext(Theme)}</u>;
  const Id = () => <i id={useId()} />;
  const Pass = ({ children }) => children;
  const Twice = ({ children }) => <dl>{children}<dd><b>{children}</b></dd></dl>;
  const isTag = (one) => isValidElement(one) && typeof one.type === "string";
  const described = (one) => isTag(one)
    ? [one.type, one.key, Object.keys(one.props), toChildArray(one.props.children).map(described)]
    : typeof one;
  const changing = (change) => ({ children }) =>
    toChildArray(children).map((one) => (isTag(one) ? change(one) : one));
  const Describe = changing((one) => JSON.stringify(described(one)));
  const DescribeLater = ({ children }) => [children, <Describe>{children}</Describe>];
  const Clone = changing((one) => cloneElement(one, { title: "clone" }));
  const Copy = changing((one) => ({ ...one }));
  const Mutate = changing((one) => ((one.props.lang = "pt"), one));
  const Replace = changing((one) => ((one.props = { id: "new" }), one));
  const Retag = changing((one) => ((one.type = "aside"), one));
  const Unwrap = changing((one) => one.props.children);
  const Throw = () => { throw new Error("thrown"); };
  class Catch extends Component {
    static getDerivedStateFromError = () => ({ failed: true });
    render({ children }, { failed }) { return failed ? <p class="caught"><Id /></p> : children; }
  }
  const CONSTANT = <nav><a href="/shop" class="up">up</a><Id /></nav>;
  const script = (id) => id ?? <p>{id}</p>;
`;

const TAGS = `div div p span ul li a a a h2 img input br my-tag label script style title html head
  body noscript svg path foreignObject textarea optgroup`.split(/\s+/);

const PLAIN_NAMES = `class class className id href href for htmlFor value checked download style
  aria-hidden data-on draggable spellcheck hx-on:click fill-rule onClick onChange`.split(/\s+/);

const ODD_NAMES = `key ref tabIndex strokeWidth xlinkHref defaultValue translate onload onfocus
  panose1 aria-current f-client-nav httpEquiv`.split(/\s+/);

const PRIMITIVES = [
  ...['""', '"no"', `'a&b<c>"d\\'é'`, '"/shop"', '"/shop/page"', '"/else"', '"</script>"'],
  ...["true", "false", "null", "undefined", "0", "-1.5", "NaN", "next()", `\`t\${next()}\``],
];

const OBJECTS = [
  ...["() => 1", "10n", "{ marginTop: 4, zIndex: 2 }", '["<", 1, null]', "(next(), next())"],
  ...['new URL("https://a.example/?a&b")', 'useScript(script, "x")', "useScript(() => <b>x</b>)"],
];

const SIGNALS = ['signal("<s>")', "signal(0)", "signal(false)"];
const ELEMENT_SIGNALS = ["{signal(<b>s</b>)}", "{signal(<Id />)}"];

const WRAPPERS = `Pass Twice Describe DescribeLater Clone Copy Mutate Replace Retag Unwrap Catch
  Head Island Island`.split(/\s+/);

/** Gives a function that writes one more element each time. */
export function jsxWriter(seed: number, hasSignals: boolean): () => string {
  let state = seed;
  const below = (limit: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = <Item>(items: Item[]): Item => items[below(items.length)] as Item;
  const some = (limit: number, write: () => string): string[] =>
    Array.from({ length: below(limit + 1) }, write);

  const value = (): string => {
    const code = pick(below(8) ? PRIMITIVES : [...OBJECTS, ...(hasSignals ? SIGNALS : [])]);
    return below(2) ? code : `same(${code})`;
  };
  const attribute = (): string => {
    if (below(14)) return `${pick(below(10) ? PLAIN_NAMES : ODD_NAMES)}={${value()}}`;
    return pick([
      'key="k"',
      "key={next()}",
      "hidden",
      '{...{ id: "spread" }}',
      'dangerouslySetInnerHTML={{ __html: "<hr>" }}',
      `dangerouslySetInnerHTML={{ __html: ${pick(['["<hr>", 1]', "7", "[]"])} }}`,
    ]);
  };
  const element = (depth: number): string => {
    const tag = pick(TAGS);
    const inner = /^(img|input|br)$/.test(tag) && below(5) ? "" : children(depth);
    return `<${tag} ${some(3, attribute).join(" ")}>${inner}</${tag}>`;
  };
  const children = (depth: number): string => some(3, () => child(depth - 1)).join("");
  const leaf = (): string =>
    pick([
      () => (hasSignals && below(2) ? pick(ELEMENT_SIGNALS) : "text &amp; more"),
      () => `{${value()}}`,
      () => `{${value()}}`,
      () => pick(["<Id />", "<Themed />", "{CONSTANT}", "<Island />", '<Island key="i" />']),
    ])();
  const wrapped = (name: string, depth: number): string =>
    `<${name}>${element(depth)}${below(2) ? child(depth - 1) : ""}</${name}>`;
  const child = (depth: number): string => {
    if (depth <= 0 || below(4) === 0) return leaf();
    if (below(2)) return element(depth);
    if (below(2)) return wrapped(pick(WRAPPERS), depth);
    return pick([
      () => `<>${children(depth)}</>`,
      () => `{[1, 2].map((n) => <li key={n}>${children(depth)}</li>)}`,
      () => `{next() % 2 ? ${element(depth)} : "<"}`,
      () => `<Theme.Provider value="dark">${children(depth)}</Theme.Provider>`,
      () => `<Catch><p>${children(depth)}<Throw /></p></Catch>`,
      () => `{JSON.stringify(described((() => ${element(depth)})()))}`,
      () => `<select ${pick(["value", "defaultValue"])}="b"><option value="b">b</option>
        <optgroup label="g"><option value="b">${leaf()}</option></optgroup></select>`,
    ])();
  };
  return () => `<main>${element(4)}${child(4)}${child(3)}</main>`;
}
