import { fetchText } from "../../shared.ts";

interface Shelf {
  currency: string;
}

export default function pricing({ url }: { url: string }) {
  return {
    meta: { priced: () => fetchText(url) },
    products: {
      _forEach: { price: (shelf: Shelf, price: number) => `${price} ${shelf.currency}` },
    },
  };
}
