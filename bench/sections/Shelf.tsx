// The markup of vitrine/sections/ProductShelf.tsx, so that Preact and Rust can do the same work.

interface Product {
  name: string;
  description: string;
  url: string;
  image: { url: string }[];
  offers: { lowPrice: number; priceCurrency: string };
}

export interface Props {
  title: string;
  products: Product[];
}

const SYMBOLS: Record<string, string> = { USD: "$", EUR: "€", GBP: "£", BRL: "R$" };

export default function Shelf({ title, products }: Props) {
  return (
    <div class="v-section v-shelf">
      <h2>{title}</h2>
      <ul>
        {products.map(({ name, description, url, image: [image], offers }) => (
          <li>
            <a href={url}>
              {image && <img src={image.url} alt="" width="320" height="320" loading="lazy" />}
              <h3>{name}</h3>
              <p>{description}</p>
              <strong>{SYMBOLS[offers.priceCurrency] + offers.lowPrice.toFixed(2)}</strong>
            </a>
          </li>
        ))}
      </ul>
    </div>
  );
}
