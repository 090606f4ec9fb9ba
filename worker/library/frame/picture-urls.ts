// What a picture's URL tells, and the URL of a placeholder.

export interface Size {
  width?: number;
  height?: number;
}

/** What browsers give an embedded thing that has no size. */
const DEFAULT = { width: 300, height: 150 };
const WIDTH = /[?&,:](?:w|width)[=-](\d+)/;
const HEIGHT = /[?&,:](?:h|height)[=-](\d+)/;
/** `/400x300/`, `_400x300.jpg`, and VTEX's `/ids/1-400-300/`. */
const BOTH = /(?:[/_-]|\/ids\/\d+-)(\d{2,4})(?:x|(?<=\/ids\/\d+-\d+)-)(\d{2,4})(?=[/._?-]|$)/;
/** A candidate's URL, and its descriptor up to the comma. A URL may hold commas but not end in one. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)(\s[^,]*)?/g;

export function mapSrcset(srcset: string, change: (url: string) => string): string {
  return srcset.replace(CANDIDATE, (_, url, descriptor = "") => change(url) + descriptor);
}

/** The size that a URL asks of an optimiser or a CDN. */
export function sizeIn(url: string): Size {
  const [, width = WIDTH.exec(url)?.[1], height = HEIGHT.exec(url)?.[1]] =
    (WIDTH.test(url) ? undefined : BOTH.exec(url)) ?? [];
  return { width: Number(width) || undefined, height: Number(height) || undefined };
}

/** The picture on this origin that an optimiser is asked for, in its query or its path. */
export function localOriginal({ searchParams, pathname, search, hash }: URL): string | undefined {
  const here = `${location.origin}/`;
  if (pathname.includes(here)) return pathname.slice(pathname.indexOf(here)) + search + hash;
  const original = searchParams.has("width") ? (searchParams.get("src") ?? "") : "";
  const isLocal = original.startsWith(here) || /^\/(?![/\\])/.test(original);
  return isLocal ? new URL(original, here).href : undefined;
}

/** Takes the first of the sizes that is whole, else whatever one of them gives. */
export function placeholder(sizes: Size[]): string {
  const known =
    sizes.find(({ width, height }) => width && height) ??
    sizes.find(({ width, height }) => width || height);
  const ratio = DEFAULT.width / DEFAULT.height;
  const width = known?.width ?? (known?.height ?? DEFAULT.height) * ratio;
  const height = known?.height ?? Math.ceil(width / ratio);
  // A middle grey, since banners have white text on them as often as black.
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">` +
    `<rect width="100%" height="100%" fill="#b3bac6"/>` +
    `<svg x="35%" y="35%" width="30%" height="30%" viewBox="0 0 24 24" fill="#9aa3b2">` +
    `<circle cx="7" cy="7" r="2.5"/><path d="M1 21l7-9 4 5 4-8 7 12z"/></svg></svg>`;
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}
