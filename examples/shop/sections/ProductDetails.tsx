import type { JSX } from "preact";
import type { Product } from "../data/products.ts";
import SetPicker from "../islands/SetPicker.tsx";

export interface Props {
  product: Product | null;
  /** Small print below the price. */
  notes?: string[];
}

export default function ProductDetails({ product, notes = [] }: Props): JSX.Element {
  if (!product) {
    return (
      <div class="wrap">
        <h1>No such product</h1>
        <p class="muted">
          It may have sold out. <a href="/products">See what is on the shelf.</a>
        </p>
      </div>
    );
  }
  return (
    <div class="wrap product">
      <img src={product.image[0]?.url} alt="" width={640} height={640} />
      <div>
        <p class="kicker">For the {product.category}</p>
        <h1>{product.name}</h1>
        <p class="muted">{product.description}</p>
        <SetPicker price={product.offers.lowPrice} />
        <ul>
          {notes.map((note) => (
            <li key={note}>{note}</li>
          ))}
        </ul>
      </div>
    </div>
  );
}
