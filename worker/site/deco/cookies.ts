// The cookie functions of Deno's standard library, which `deco/deps.ts` passes on.

interface Cookie {
  name: string;
  value: string;
  expires?: Date | number;
  maxAge?: number;
  domain?: string;
  path?: string;
  secure?: boolean;
  httpOnly?: boolean;
  partitioned?: boolean;
  sameSite?: "Strict" | "Lax" | "None";
  unparsed?: string[];
}

export function getCookies(headers: Headers): Record<string, string> {
  const pairs = (headers.get("cookie")?.split(";") ?? []).map((pair) => pair.split("="));
  return Object.fromEntries(pairs.map(([name = "", ...value]) => [name.trim(), value.join("=")]));
}

export function setCookie(headers: Headers, cookie: Cookie): void {
  const { name, value, expires, maxAge, sameSite, unparsed = [] } = cookie;
  if (!name) return;
  // Browsers refuse a cookie with one of these prefixes unless it has such attributes.
  const isHostOnly = name.startsWith("__Host");
  const isSecure = cookie.secure || isHostOnly || name.startsWith("__Secure");
  const { domain, path } = isHostOnly ? { domain: undefined, path: "/" } : cookie;
  const parts = [
    `${name}=${value}`,
    isSecure && "Secure",
    cookie.httpOnly && "HttpOnly",
    cookie.partitioned && "Partitioned",
    Number.isInteger(maxAge) && `Max-Age=${maxAge}`,
    domain && `Domain=${domain}`,
    sameSite && `SameSite=${sameSite}`,
    path && `Path=${path}`,
    expires !== undefined && `Expires=${new Date(expires).toUTCString()}`,
  ].filter((part) => typeof part === "string" && part !== "");
  if (parts.some((part) => /[^ -~]|;/.test(String(part)))) {
    throw new TypeError(`the cookie ${name} holds a semicolon, or what is not printable ASCII`);
  }
  headers.append("set-cookie", [...parts, ...unparsed].join("; "));
}
