// Keys and signed tokens in deco's formats, made without any of the product's code.

import { generateKeyPairSync, type KeyObject, sign } from "node:crypto";

export interface Signer {
  /** As `DECO_ADMIN_PUBLIC_KEY` takes it. */
  trusted: string;
  publicKey: KeyObject;
  token(claims?: object, header?: object): string;
}

export const inSeconds = (offset: number): number => Math.floor(Date.now() / 1000) + offset;
export const subject = (site: string): string => `urn:deco:site:org:${site}:deployment/main`;

const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString("base64url");

/** A token up to its last dot, valid for the site `shop` unless `claims` say otherwise. */
export function unsigned(claims: object, header: object): string {
  const valid = { iss: "https://admin.example", sub: subject("shop"), exp: inSeconds(3600) };
  return `${encode({ alg: "RS256", typ: "JWT", ...header })}.${encode({ ...valid, ...claims })}`;
}

export function newSigner(): Signer {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const jwk = { ...publicKey.export({ format: "jwk" }), alg: "RS256", key_ops: ["verify"] };
  return {
    trusted: Buffer.from(JSON.stringify(jwk)).toString("base64"),
    publicKey,
    token(claims = {}, header = {}) {
      const body = unsigned(claims, header);
      return `${body}.${sign("sha256", Buffer.from(body), privateKey).toString("base64url")}`;
    },
  };
}
