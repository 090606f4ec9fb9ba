// An uncached loader whose supplier answers at once, and never twice the same.

import type { Props as ShelfProps } from "../sections/Shelf.tsx";

let calls = 0;

export default async function products({
  count,
}: {
  count: number;
}): Promise<ShelfProps["products"]> {
  calls += 1;
  return Array.from({ length: count }, (_, index) => ({
    stock: calls,
    name: `Calça de linho ${index}`,
    description: "Loose, cool & made to last. Machine washable, in five colours and six sizes.",
    url: `/products/trousers-${index}/p`,
    image: [{ url: `https://images.example/products/trousers-${index}/front.webp` }],
    offers: { lowPrice: 49.9 + index, priceCurrency: "BRL" },
  }));
}
