import type { RequestURLParam } from "apps/website/functions/requestToParam.ts";
import { PRODUCTS, type Product } from "../data/products.ts";

export interface Props {
  slug: RequestURLParam;
}

export const cache = "stale-while-revalidate";

export const cacheKey = ({ slug }: Props): string => slug;

/** @title One product */
export default function product({ slug }: Props): Product | null {
  return PRODUCTS.find(({ productID }) => productID === slug) ?? null;
}
