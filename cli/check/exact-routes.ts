// An exact route is compared, as it is written but for its accents and spaces, with a request's path and query.

const FAULTS: [RegExp, string][] = [
  [/^\s|\s$/, "it starts or ends with a space"],
  [/^[a-z][a-z\d+.-]*:\/\//i, "it has a host, and only the path and query are compared"],
  [/^[^/]/, 'it does not start with "/"'],
  [/\uFFFD/, "a character of it was lost in decoding"],
  [/#/, "it has a fragment, which browsers never send"],
  [/^\/[^?]*\/(\?|$)/, "its path ends in a slash, which is redirected away first"],
];

/** Why no request can match this exact route, if none can. */
export function whyNeverMatched(route: string): string | undefined {
  const fault = FAULTS.find(([pattern]) => pattern.test(route));
  if (fault) return fault[1];
  const { pathname, search } = new URL(`https://site.invalid${route}`);
  const encoded = route.replace(/[^!-~]+/g, (text) => encodeURI(text));
  return pathname + search === encoded ? undefined : "browsers spell that address another way";
}

/** A saved redirect is a URL pattern if it has a wildcard or a parameter, and no host. */
export function isExactRedirect(from: string): boolean {
  return from.startsWith("http") || !/\*|\/:/.test(from);
}
