// The props of the flags that the engine evaluates itself.

import type { FlagObj, Handler, Matcher, MultivariateFlag, Section } from "./deco.ts";
import type { ImageWidget } from "./widgets.ts";

/** @titleBy pathTemplate */
export interface Route {
  pathTemplate: string;
  /** Match the path exactly, not as a pattern */
  isHref?: boolean;
  handler: { value: Handler };
  /** Try this route before the others */
  highPriority?: boolean;
}

export type Routes = Route[];

export type Message = string;

export type { MultivariateFlag as MultivariateProps };

/**
 * @title Audience
 * @description Routes for the visitors that a matcher picks
 */
export declare function audience(props: {
  name: string;
  matcher: Matcher;
  routes?: Routes;
}): FlagObj<Routes>;

/**
 * @title Everyone
 * @description Routes for every visitor
 */
export declare function everyone(props: { routes?: Routes }): FlagObj<Routes>;

/**
 * @title Flag
 * @description One of two values, picked by a matcher
 */
export declare function flag(props: FlagObj): FlagObj;

/** @title Page Variants */
export declare function pageVariants(
  props: MultivariateFlag<Section[]>,
): MultivariateFlag<Section[]>;

/** @title Section Variants */
export declare function sectionVariants(
  props: MultivariateFlag<Section>,
): MultivariateFlag<Section>;

/** @title Image Variants */
export declare function imageVariants(
  props: MultivariateFlag<ImageWidget>,
): MultivariateFlag<ImageWidget>;

/** @title Message Variants */
export declare function messageVariants(
  props: MultivariateFlag<Message>,
): MultivariateFlag<Message>;
