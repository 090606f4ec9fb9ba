// The names that one reply has given to tables of islands, and to the objects in their props.
//
// An object that another section of the reply wrote first is given that one's identity, and so stays
// shared in the browser. A cached section fits a reply only if it would be given the same names.

import { type IslandTable, identityOf } from "../../markers.ts";
import type { Scope } from "../scope.ts";

interface Reply {
  identities: Map<object, string>;
  names: Set<string>;
}

/** What a table asked for, and what it got. */
export interface Claim extends Pick<IslandTable, "name" | "shared"> {
  wanted: string;
  /** The index of each object's entry. */
  indexes: Map<object, number>;
}

const replies = new WeakMap<Scope, Reply>();

function replyOf(scope: Scope): Reply {
  const reply = replies.get(scope) ?? { identities: new Map(), names: new Set() };
  replies.set(scope, reply);
  return reply;
}

/** A table is named by its content. */
export function claim(scope: Scope, content: string, indexes: Claim["indexes"]): Claim {
  const made = take(replyOf(scope), digest(content), indexes);
  scope.enter((wasm) => wasm.addIslandClaim(scope.id, made));
  return made;
}

/** Takes all these names again, or none. */
export function renewClaims(scope: Scope, claims: Claim[]): boolean {
  const reply = replyOf(scope);
  const renewed = claims.map(({ wanted, indexes }) => take(reply, wanted, indexes));
  const gotBy = ({ name, shared }: Claim): string => name + JSON.stringify(shared);
  if (claims.map(gotBy).join() === renewed.map(gotBy).join()) return true;
  for (const { name, indexes, shared } of renewed) {
    reply.names.delete(name);
    for (const [object, index] of indexes) if (!shared[index]) reply.identities.delete(object);
  }
  return false;
}

function take({ names, identities }: Reply, wanted: string, indexes: Claim["indexes"]): Claim {
  let name = wanted;
  // Markup that is no section's has no id to tell it from its like.
  while (names.has(name)) name = digest(name);
  names.add(name);
  const shared: Claim["shared"] = {};
  for (const [object, index] of indexes) {
    const identity = identities.get(object);
    if (identity) shared[index] = identity;
    else identities.set(object, identityOf(name, index));
  }
  return { wanted, indexes, name, shared };
}

/** FNV-1a. WebCrypto cannot be waited for here, and `node:crypto` would slow every start. */
function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}
