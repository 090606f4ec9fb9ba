export type Category = "table" | "home";

/** The part of schema.org's Product that the shop uses. */
export interface Product {
  productID: string;
  name: string;
  description: string;
  category: Category;
  url: string;
  image: { url: string }[];
  offers: { lowPrice: number; priceCurrency: string };
}

function product(
  productID: string,
  name: string,
  description: string,
  category: Category,
  lowPrice: number,
): Product {
  return {
    productID,
    name,
    description,
    category,
    url: `/products/${productID}`,
    image: [{ url: `/images/${productID}.svg` }],
    offers: { lowPrice, priceCurrency: "USD" },
  };
}

export const PRODUCTS: Product[] = [
  product("mug", "Morning mug", "Holds 350 ml and keeps it warm.", "table", 28),
  product("bowl", "Everyday bowl", "Deep enough for noodles.", "table", 34),
  product("vase", "Stem vase", "For one branch or a few stems.", "home", 52),
  product("teapot", "Slow teapot", "Four cups, and no drips.", "table", 76),
  product("planter", "Sill planter", "With a drain and a saucer.", "home", 39.5),
  product("jug", "Water jug", "A litre, with an easy pour.", "table", 58),
];
