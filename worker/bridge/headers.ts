// Headers cross to and from the engine as one string of `name:value` lines.

/** Cloudflare sends these as headers only if a zone asks it to, but always has them on `cf`. */
const VISITOR: [property: string, header: string][] = [
  ["city", "cf-ipcity"],
  ["regionCode", "cf-region-code"],
  ["latitude", "cf-iplatitude"],
  ["longitude", "cf-iplongitude"],
];

export function linesOf(headers: Headers): string {
  let lines = "";
  headers.forEach((value, name) => {
    lines += `${name}:${value}\n`;
  });
  return lines;
}

export function headerLines(request: Request & { cf?: Record<string, unknown> }): string {
  const { headers, cf } = request;
  let lines = linesOf(headers);
  if (!cf) return lines;
  for (const [property, header] of VISITOR) {
    if (cf[property] && !headers.has(header)) lines += `${header}:${cf[property]}\n`;
  }
  return lines;
}

export function pairsOf(lines: string): [string, string][] {
  const pairs: [string, string][] = [];
  for (let start = 0, end = lines.indexOf("\n"); end >= 0; end = lines.indexOf("\n", start)) {
    const colon = lines.indexOf(":", start);
    pairs.push([lines.slice(start, colon), lines.slice(colon + 1, end)]);
    start = end + 1;
  }
  return pairs;
}

/** The platform reads an object much faster than pairs, but only pairs can repeat a name. */
export function initOf(lines: string): HeadersInit {
  const pairs = pairsOf(lines);
  const named: Record<string, string> = {};
  for (const [name, value] of pairs) {
    if (name in named) return pairs;
    named[name] = value;
  }
  return named;
}
