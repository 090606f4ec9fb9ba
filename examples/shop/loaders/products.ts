import { type Category, PRODUCTS, type Product } from "../data/products.ts";

export interface Props {
  /** Leave it empty for every category. */
  category?: Category;
  /**
   * @title How many
   * @minimum 1
   */
  count?: number;
}

export const cache = "stale-while-revalidate";

export const cacheKey = ({ category, count }: Props): string => JSON.stringify([category, count]);

/** @title Product list */
export default function products({ category, count = 4 }: Props): Product[] {
  return PRODUCTS.filter((product) => !category || product.category === category).slice(0, count);
}
