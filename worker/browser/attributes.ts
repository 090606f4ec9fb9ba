// Updates an element's attributes where the server has changed them, and nowhere else. What a
// visitor or a script did since, such as opening a `<details>`, stays.

type Values = Record<string, string | null>;

/** What the server last sent, for the attributes that have changed since. */
const sent = new WeakMap<Node, Values>();

new MutationObserver((changes) => {
  for (const { target, attributeName, oldValue } of changes) {
    sent.set(target, { [attributeName as string]: oldValue, ...sent.get(target) });
  }
}).observe(document, { attributeOldValue: true, subtree: true });

function valuesOf(element: Element): Values {
  const values: Values = {};
  for (const { name, value } of element.attributes) values[name] = value;
  return values;
}

export function updateAttributes(element: Element, newer: Element): void {
  const values = { ...valuesOf(element), ...sent.get(element) };
  const copy = (name: string): unknown =>
    Object.assign(element, { [name]: newer[name as keyof Element] });
  if (element.matches("textarea:not(:focus)") && element.textContent !== newer.textContent)
    copy("value");
  for (const name in { ...values, ...valuesOf(newer) }) {
    const value = newer.getAttribute(name);
    if (value === (values[name] ?? null)) continue;
    values[name] = value;
    if (value === null) element.removeAttribute(name);
    // The parser accepts names, such as `@click`, that `setAttribute` may refuse.
    else element.setAttributeNode(newer.getAttributeNode(name)?.cloneNode() as Attr);
    // Once a visitor has used a control, its attributes no longer decide what it shows.
    if (/^(checked|selected)$/.test(name)) copy(name);
    if (name === "value") {
      if (element.matches("input:not(:focus)")) copy(name);
      // A box with another value is another choice, which the visitor has not made.
      copy("checked");
    }
  }
  sent.set(element, values);
}
