// The props of the matchers that the engine evaluates itself, each named as its file is in deco.

import type { Matcher } from "./deco.ts";
import type { DateTimeWidget, MapWidget } from "./widgets.ts";

/**
 * @title Always
 * @description Every visitor
 * @icon eye
 */
export declare function always(): boolean;

/**
 * @title Never
 * @description No visitor
 * @icon eye-off
 */
export declare function never(): boolean;

/**
 * @title Cookie
 * @description A cookie has this value
 * @icon cookie
 */
export declare function cookie(props: { name: string; value: string }): boolean;

interface CronProps {
  /**
   * @format cron
   * @example * 9-17 * * MON-FRI
   */
  cron: string;
}

/**
 * @title Cron
 * @description The current minute is in a schedule
 * @icon refresh
 */
export declare function cron(props: CronProps): boolean;

/**
 * @title Date and time
 * @description Now is between two moments
 * @icon calendar-event
 */
export declare function date(props: { start?: DateTimeWidget; end?: DateTimeWidget }): boolean;

/**
 * @title Device
 * @description The visitor uses one of these devices
 * @icon device-mobile
 */
export declare function device(props: {
  mobile?: boolean;
  tablet?: boolean;
  desktop?: boolean;
}): boolean;

/**
 * @title Environment
 * @description The site runs in production, or does not
 * @icon code
 */
export declare function environment(props: { environment: "production" | "development" }): boolean;

interface TextTest {
  /** Text that it must contain */
  includes?: string;
  /** A regular expression that it must match */
  match?: string;
}

/**
 * @title Host
 * @description Tests the request's domain
 * @icon world-www
 */
export declare function host(props: TextTest): boolean;

/**
 * @title User agent
 * @description Tests the browser's User-Agent header
 * @icon world
 */
export declare function userAgent(props: TextTest): boolean;

/** @format location */
interface Place {
  city?: string;
  /** @example SP */
  regionCode?: string;
  /** @example BR */
  country?: string;
}

interface Area {
  /** Latitude, longitude and a radius in metres, separated by commas */
  coordinates?: MapWidget;
}

/**
 * @title Location
 * @description The visitor is in one place and not in another
 * @icon map-2
 */
export declare function location(props: {
  includeLocations?: (Place | Area)[];
  excludeLocations?: (Place | Area)[];
}): boolean;

/**
 * @title Multi
 * @description All or any of several matchers
 * @icon plus
 */
export declare function multi(props: { op: "or" | "and"; matchers: Matcher[] }): boolean;

/**
 * @title Negate
 * @description The opposite of a matcher
 * @icon minus
 */
export declare function negate(props: { matcher: Matcher }): boolean;

interface PathTest {
  type: "Equals" | "Includes" | "Template";
  /** In a template, :name stands for one segment */
  pathname?: string;
  negate?: boolean;
}

/**
 * @title Pathname
 * @description Tests the path of the page
 * @icon world-www
 */
export declare function pathname(props: { case: PathTest }): boolean;

interface Comparison {
  type: "Equals" | "Includes" | "Greater" | "Lesser" | "GreaterOrEquals" | "LesserOrEquals";
  /** Compared as text */
  value: string;
}

interface Presence {
  type: "Exists";
}

/** @titleBy param */
interface Condition {
  param: string;
  case: Comparison | Presence;
}

/**
 * @title Query string
 * @description The URL's parameters meet every condition
 * @icon question-mark
 */
export declare function queryString(props: { conditions: Condition[] }): boolean;

interface RandomProps {
  /**
   * @description The share of visitors, from 0 to 1
   * @example 0.5
   */
  traffic: number;
}

/**
 * @title Random
 * @description A share of visitors, for an A/B test
 * @icon arrow-split
 */
export declare function random(props: RandomProps): boolean;

/**
 * @title Site
 * @description The site has this id
 * @icon hand-click
 */
export declare function site(props: { siteId: number }): boolean;
