// The props of the loaders, functions and actions that the engine runs itself.

import type { Routes } from "./flags.ts";
import type { SiteRoute } from "./widgets.ts";

interface PagesProps {
  /** Serve a page only to URLs that carry rdc=true */
  hidePagesInDeco?: boolean;
  /** Paths that stay visible all the same */
  alwaysVisiblePages?: SiteRoute[];
}

/**
 * @title Pages
 * @description A route for each saved page that has a path
 */
export declare function pages(props: PagesProps): Routes;

/** @titleBy from */
interface Redirect {
  from: string;
  to: string;
  /** @default temporary */
  type?: "temporary" | "permanent";
  discardQueryParameters?: boolean;
}

/** @title Redirect */
export declare function redirect(props: { redirect: Redirect }): unknown;

/**
 * @title Redirects
 * @description A route for each saved redirect
 */
export declare function redirects(): Routes;

/** @hideOption true */
export interface Secret {
  get: () => string | null;
}

interface SecretProps {
  /**
   * @title Secret Value
   * @format secret
   */
  encrypted?: string;
  /**
   * @title Secret Name
   * @description An environment variable that wins over the value, when it is set
   * @pattern ^[a-zA-Z_][a-zA-Z0-9_]*$
   */
  name?: string;
}

/** @title Secret */
export declare function secret(props: SecretProps): Secret;

/** @hideOption true */
export interface Environment {
  get: () => string | null;
}

interface EnvironmentProps {
  value?: string;
  /**
   * @description An environment variable that wins over the value, when it is set
   * @pattern ^[a-zA-Z_][a-zA-Z0-9_]*$
   */
  name?: string;
}

/** @title Environment */
export declare function environment(props: EnvironmentProps): Environment;

export type ExtensionOf<T> = (value: T) => T;

/**
 * @title Extension
 * @description Passes data through each extension in turn
 */
export declare function extension<T>(props: { data: T; extensions: ExtensionOf<T>[] }): T;

/** @title Fixed value */
export type RequestURLParam = string;

interface RequestToParamProps {
  /** @default slug */
  param: string;
}

/**
 * @title Route parameter
 * @description Reads a parameter of the page's path, such as slug in /:slug
 */
export declare function requestToParam(props: RequestToParamProps): RequestURLParam;

/**
 * @title Encrypt
 * @description Encrypts a value with the site's key, to be saved as a secret
 */
export declare function encrypt(props: { value: string }): { value: string };
