// The props of the two apps that Vitrine supplies.

import type { Matcher, Page, Section } from "./deco.ts";
import type { Routes } from "./flags.ts";
import type { SeoDefaults } from "./sections.ts";

/** @titleBy name */
interface CacheDirective {
  name: "max-age" | "stale-while-revalidate";
  /** @title Seconds */
  value: number;
}

export interface WebsiteProps {
  routes?: Routes[];
  /**
   * @title Global Sections
   * @description Rendered at the top of every page
   */
  global?: Section[];
  theme?: Section;
  /** @title SEO */
  seo?: SeoDefaults;
  /** Shown when a page fails as a whole */
  errorPage?: Page;
  /** How lazy sections are fetched */
  flavor?: { framework: "fresh" | "htmx" };
  caching?: { enabled?: boolean; directives?: CacheDirective[] };
  /** @title A/B Testing */
  abTesting?: { enabled?: boolean; name?: string; matcher?: Matcher; urlToRunAgainst?: string };
  avoidRedirectingToEditor?: boolean;
}

/** @title Website */
export declare function website(props: WebsiteProps): unknown;

export interface HtmxProps {
  /** @default 1.9.12 */
  version?: string;
  /**
   * @title CDN
   * @description Where htmx is loaded from. With /_vitrine/npm the site serves it itself
   */
  cdn?: string;
  /** Names of htmx extensions, such as json-enc */
  extensions?: string[];
}

/**
 * @title htmx
 * @category Frameworks
 */
export declare function htmx(props: HtmxProps): unknown;
