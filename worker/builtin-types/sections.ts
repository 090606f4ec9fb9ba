// The props of the page and the sections that the engine renders itself.

import type { Section } from "./deco.ts";
import type { ImageWidget } from "./widgets.ts";

/**
 * @label hidden
 * @changeable true
 */
type Sections = Section[];

/**
 * @titleBy name
 * @label rootHidden
 */
interface PageProps {
  name: string;
  /**
   * @description A URL pattern, such as /about or /products/:slug
   * @format unused-path
   */
  path?: string;
  /** @hide true */
  seo?: Section;
  sections: Sections;
}

/** @title Page */
export declare function page(props: PageProps): unknown;

interface LazyProps {
  /** @label hidden */
  section: Section;
  /** @hide true */
  loading?: "eager" | "lazy";
}

/**
 * @title Lazy
 * @description Fetches a section when it scrolls into view
 */
export declare function lazy(props: LazyProps): unknown;

/** @titleBy type */
interface AfterDelay {
  type: "scroll" | "load";
  /** @title Delay in milliseconds */
  payload?: number;
}

/** @titleBy type */
interface NearViewport {
  type: "intersection";
  /**
   * @title Distance from the viewport
   * @example 200px
   */
  payload?: string;
}

interface DeferredProps {
  sections: Section[];
  /** Render the sections at once */
  display?: boolean;
  behavior?: NearViewport | AfterDelay;
}

/**
 * @title Deferred
 * @description Fetches sections after the page has loaded
 */
export declare function deferred(props: DeferredProps): unknown;

/** @titleBy type */
interface Trigger {
  type: "load" | "revealed" | "intersect";
  /** Milliseconds to wait after load */
  delay?: number;
  /** How much must be in view to intersect, from 0 to 1 */
  threshold?: number;
}

interface HtmxDeferredProps {
  sections: Section[];
  /** @hide true */
  fallbacks?: Section[];
  trigger?: Trigger;
  loading?: "lazy" | "eager";
}

/**
 * @title Deferred (htmx)
 * @description Fetches sections with htmx after the page has loaded
 */
export declare function htmxDeferred(props: HtmxDeferredProps): unknown;

/**
 * @title htmx
 * @description Adds htmx and its extensions to the page
 */
export declare function htmxScripts(): unknown;

interface SeoProps {
  title?: string;
  description?: string;
  /** @default website */
  type?: "website" | "article";
  /** Shown when the page is shared */
  image?: ImageWidget;
  favicon?: ImageWidget;
  /** Tints the browser's own bars */
  themeColor?: string;
  /** @title Hide from search engines */
  noIndexing?: boolean;
}

export interface SeoDefaults extends SeoProps {
  /**
   * @description %s stands for the page's title
   * @default %s
   */
  titleTemplate?: string;
  /**
   * @description %s stands for the page's description
   * @default %s
   */
  descriptionTemplate?: string;
}

/**
 * @title SEO
 * @description The page's title, description and sharing tags
 */
export declare function seo(props: SeoProps): unknown;

interface LegacySeoProps extends SeoDefaults {
  /** @title Canonical URL */
  canonical?: string;
}

/**
 * @title SEO (legacy)
 * @deprecated true
 * @migrate website/sections/Seo/SeoV2.tsx
 */
export declare function legacySeo(props: LegacySeoProps): unknown;
