// Functions that are sent to the browser as text.

type Script<Args extends unknown[]> = (...args: Args) => unknown;

/** The text of a script that calls `fn` with these arguments. */
export function useScript<Args extends unknown[]>(fn: Script<Args>, ...args: Args): string {
  return `(${sourceOf(fn)})(${args.map(literal).join(", ")})`;
}

export function useScriptAsDataURI<Args extends unknown[]>(
  fn: Script<Args>,
  ...args: Args
): string {
  return `data:text/javascript,${encodeURIComponent(useScript(fn, ...args))}`;
}

const sources = new WeakMap<object, string>();

/** The bundler redirects `import()` and `import.meta`. The browser needs its own. */
function sourceOf(fn: object): string {
  const source =
    sources.get(fn) ??
    String(fn)
      .replace(/\$\$load\d*\(/g, "import(")
      .replace(/\$importMeta\d*/g, "import.meta");
  sources.set(fn, source);
  return source;
}

/** JSON that cannot end the `<script>` element that holds it. */
function literal(value: unknown): string {
  const escaped = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value)?.replace(/[<\u2028\u2029]/g, escaped) ?? "undefined";
}
