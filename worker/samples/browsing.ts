// What a listing's URL asks for: its filters and its order.

import { ALL_GOODS, type Goods, slugOf } from "./goods.ts";

export interface Facet {
  label: string;
  valuesOf(goods: Goods): string[];
}

interface Order {
  value: string;
  label: string;
  compare?(a: Goods, b: Goods): number;
}

export const FACETS: Facet[] = [
  { label: "Category", valuesOf: ({ category }) => [category] },
  { label: "Brand", valuesOf: ({ brand }) => [brand] },
  { label: "Color", valuesOf: ({ color }) => [color] },
  { label: "Size", valuesOf: ({ sizes }) => sizes },
];

export const ORDERS: Order[] = [
  { value: "relevance:desc", label: "Relevance" },
  { value: "price:asc", label: "Lowest price", compare: (a, b) => a.price - b.price },
  { value: "price:desc", label: "Highest price", compare: (a, b) => b.price - a.price },
  { value: "name:asc", label: "Name", compare: (a, b) => a.name.localeCompare(b.name, "en") },
];

const parameterOf = ({ label }: Facet): string => `filter.${slugOf(label)}`;

export class Browsing {
  readonly #query: URLSearchParams;

  constructor(query = new URLSearchParams()) {
    const known = ["sort", ...FACETS.map(parameterOf)];
    this.#query = new URLSearchParams([...query].filter(([name]) => known.includes(name)));
  }

  /** The goods that it asks for, in order. Nothing if it asks for nothing. */
  selection(): Goods[] | undefined {
    const compare = ORDERS.find(({ value }) => value === this.#query.get("sort"))?.compare;
    if (compare) return this.#passing(FACETS).sort(compare);
    return FACETS.some((facet) => this.#isUsed(facet)) ? this.#passing(FACETS) : undefined;
  }

  /** Each value of a facet, with how many goods have it among those that the other facets leave. */
  choices(facet: Facet): [value: string, quantity: number][] {
    const others = FACETS.filter((each) => each !== facet);
    const left = this.#passing(others).flatMap(facet.valuesOf);
    const values = [...new Set(ALL_GOODS.flatMap(facet.valuesOf))];
    return values
      .map((value): [string, number] => [value, left.filter((each) => each === value).length])
      .filter(([value, quantity]) => quantity > 0 || this.isChosen(facet, value));
  }

  isChosen(facet: Facet, value: string): boolean {
    return this.#query.getAll(parameterOf(facet)).includes(slugOf(value));
  }

  linkThatToggles(facet: Facet, value: string): string {
    const [name, slug] = [parameterOf(facet), slugOf(value)];
    const others = [...this.#query].filter((pair) => pair[0] !== name || pair[1] !== slug);
    return `?${new URLSearchParams(this.isChosen(facet, value) ? others : [...others, [name, slug]])}`;
  }

  linkToPage(page: number): string {
    return `?${new URLSearchParams([...this.#query, ["page", String(page)]])}`;
  }

  #isUsed(facet: Facet): boolean {
    return this.#query.has(parameterOf(facet));
  }

  #passing(facets: Facet[]): Goods[] {
    const used = facets.filter((facet) => this.#isUsed(facet));
    return ALL_GOODS.filter((goods) =>
      used.every((facet) => facet.valuesOf(goods).some((value) => this.isChosen(facet, value))),
    );
  }
}
