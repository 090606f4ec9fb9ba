// Each visitor differs from `usual` in one thing. Were two to differ in more, a cache that varied
// by any one of those would hide that it had missed the others.

export interface Visitor {
  headers: Record<string, string>;
  slug: string;
  query: string;
  /** Makes the request a POST. */
  body?: string;
}

/** The names of the cookies of the saved random matchers, which hold a hash of their ids. */
export interface StickyCookies {
  half: string;
  sure: string;
}

export type Visitors = ReturnType<typeof visitorsWith>;
export type VisitorName = keyof Visitors;

export function visitorsWith({ half, sure }: StickyCookies) {
  // Everyone has been drawn for the matcher that is truly random.
  const cookie = (who: string, side = 0) => `who=${who}; ${half}=id@${side}`;
  const usual: Visitor = {
    headers: {
      cookie: cookie("alice"),
      "user-agent": "Mozilla/5.0 (X11; Linux) Chrome/140",
      "cf-ipcountry": "US",
    },
    slug: "mug",
    query: "blue",
  };
  const sending = (headers: Visitor["headers"]): Visitor => ({
    ...usual,
    headers: { ...usual.headers, ...headers },
  });
  return {
    usual,
    bob: sending({ cookie: cookie("bob") }),
    otherSide: sending({ cookie: cookie("alice", 1) }),
    drawnOut: sending({ cookie: `${cookie("alice")}; ${sure}=id@0` }),
    member: sending({ "x-tier": "gold" }),
    signedIn: sending({ authorization: "Basic Y2Fyb2w=" }),
    phone: sending({ "user-agent": "Mozilla/5.0 (iPhone) Mobile" }),
    declaredPhone: sending({ "cf-device-type": "mobile" }),
    firefox: sending({ "user-agent": "Mozilla/5.0 (X11; Linux) Firefox/140" }),
    bot: sending({ "cf-verified-bot": "true" }),
    abroad: sending({ "cf-ipcountry": "BR" }),
    overriding: sending({ "x-deco-matchers-override": "Never=1" }),
    otherPath: { ...usual, slug: "jug" },
    otherQuery: { ...usual, query: "red" },
    poster: { ...usual, body: '{"note":"first"}' },
    otherPoster: { ...usual, body: '{"note":"second"}' },
  } satisfies Record<string, Visitor>;
}
