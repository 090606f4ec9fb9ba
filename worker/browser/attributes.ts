// Updates an element's attributes where the server has changed them, and nowhere else. What a
// visitor or a script did since, such as opening a `<details>`, stays.

/** What the server last sent, for the attributes that have changed since. */
const sent = new WeakMap<Node, Map<string, string | null>>();

function sentFor(element: Node): Map<string, string | null> {
  const values = sent.get(element) ?? new Map();
  sent.set(element, values);
  return values;
}

new MutationObserver((changes) => {
  for (const { target, attributeName, oldValue } of changes) {
    const values = sentFor(target);
    if (attributeName && !values.has(attributeName)) values.set(attributeName, oldValue);
  }
}).observe(document, { attributeOldValue: true, subtree: true });

export function updateAttributes(element: Element, newer: Element): void {
  const values = sentFor(element);
  const names = [...element.getAttributeNames(), ...newer.getAttributeNames(), ...values.keys()];
  for (const name of new Set(names)) {
    const attribute = newer.getAttributeNode(name);
    const value = attribute?.value ?? null;
    if (value === (values.has(name) ? values.get(name) : element.getAttribute(name))) continue;
    values.set(name, value);
    // The parser accepts names, such as `@click`, that `setAttribute` may refuse.
    if (attribute) element.setAttributeNode(attribute.cloneNode() as Attr);
    else element.removeAttribute(name);
    updateControl(element, name, value);
  }
}

/** Once a visitor has used a control, its attributes no longer decide what it shows. */
function updateControl(element: Element, name: string, value: string | null): void {
  if (name === "checked" || name === "selected") Object.assign(element, { [name]: value !== null });
  const isText = element.matches("input:not([type=file],[type=checkbox],[type=radio],:focus)");
  if (name === "value" && isText) Object.assign(element, { value: value ?? "" });
}
