// Import maps, as the HTML standard defines them and as deno.json extends them.

/** Specifiers, or prefixes that end in `/`, and the absolute URLs that they stand for. */
export type Mappings = Record<string, string>;

export interface ImportMap {
  imports: Mappings;
  scopes: Record<string, Mappings>;
}

/** The URL of a relative or absolute specifier. A bare one has none. */
export function asUrl(specifier: string, base: string): string | undefined {
  if (!/^\.{0,2}\//.test(specifier) && !URL.canParse(specifier)) return undefined;
  return URL.canParse(specifier, base) ? new URL(specifier, base).href : undefined;
}

/** Reads `imports` and `scopes`. As in Deno, an entry that is not valid is left out. */
export function parseImportMap(json: Record<string, unknown>, base: string): ImportMap {
  const scopes = entriesOf(json.scopes)
    .filter(([scope]) => URL.canParse(scope, base))
    .map(([scope, mappings]) => [new URL(scope, base).href, parseMappings(mappings, base)]);
  return { imports: parseMappings(json.imports, base), scopes: Object.fromEntries(scopes) };
}

function parseMappings(json: unknown, base: string): Mappings {
  const mappings: Mappings = Object.create(null);
  for (const [key, target] of entriesOf(json)) {
    const url = typeof target === "string" ? asUrl(target, base) : undefined;
    if (!url) continue;
    mappings[asUrl(key, base) ?? key] = url;
    // A package's name also stands for its subpaths.
    if (/^(npm|jsr):/.test(url) && !key.endsWith("/")) mappings[`${key}/`] ??= `${url}/`;
  }
  return mappings;
}

function entriesOf(json: unknown): [string, unknown][] {
  return typeof json === "object" && json !== null ? Object.entries(json) : [];
}

/** What the map makes of a specifier, or undefined if it says nothing about it. */
export function applyImportMap(
  map: ImportMap,
  specifier: string,
  importerUrl: string,
): string | undefined {
  const key = asUrl(specifier, importerUrl) ?? specifier;
  for (const scope of matchingKeys(map.scopes, importerUrl)) {
    const mapped = applyMappings(map.scopes[scope] ?? {}, key);
    if (mapped) return mapped;
  }
  return applyMappings(map.imports, key);
}

export function applyMappings(mappings: Mappings, specifier: string): string | undefined {
  const [key] = matchingKeys(mappings, specifier);
  if (key === undefined) return undefined;
  const url = `${mappings[key]}${specifier.slice(key.length)}`;
  return URL.canParse(url) ? new URL(url).href : undefined;
}

/** The most specific comes first. */
function matchingKeys(table: Record<string, unknown>, text: string): string[] {
  return Object.keys(table)
    .filter((key) => key === text || (key.endsWith("/") && text.startsWith(key)))
    .sort((a, b) => b.length - a.length);
}
