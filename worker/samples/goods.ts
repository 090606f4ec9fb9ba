// What the sample shop sells. Each has a picture in pictures/, named by its slug.

export interface Goods {
  id: number;
  slug: string;
  name: string;
  description: string;
  category: string;
  brand: string;
  color: string;
  /** The colour as CSS. */
  hex: string;
  material: string;
  sizes: string[];
  price: number;
  listPrice: number;
}

type Row = [
  name: string,
  category: string,
  color: keyof typeof COLORS,
  material: string,
  price: number,
  listPrice: number,
];

const COLORS = {
  Red: "#c8553d",
  Blue: "#3d5a80",
  Green: "#588157",
  Yellow: "#e0a030",
  Brown: "#8a5a3c",
  Black: "#30343f",
};

const ROWS: Row[] = [
  ["Everyday T-shirt", "Clothing", "Red", "Cotton", 89.9, 119.9],
  ["Court Sneakers", "Shoes", "Blue", "Canvas", 329.9, 399.9],
  ["Trail Backpack", "Accessories", "Green", "Canvas", 259.9, 299.9],
  ["Round Sunglasses", "Accessories", "Brown", "Acetate", 189.9, 249.9],
  ["Stoneware Mug", "Homeware", "Yellow", "Ceramic", 49.9, 59.9],
  ["Studio Headphones", "Accessories", "Black", "Aluminium", 549.9, 699.9],
  ["Summer Dress", "Clothing", "Yellow", "Linen", 219.9, 279.9],
  ["Insulated Bottle", "Homeware", "Green", "Steel", 99.9, 129.9],
  ["Field Watch", "Accessories", "Brown", "Steel", 479.9, 599.9],
  ["Classic Cap", "Accessories", "Blue", "Cotton", 69.9, 89.9],
  ["Desk Lamp", "Homeware", "Red", "Steel", 199.9, 239.9],
  ["Market Tote", "Accessories", "Black", "Canvas", 79.9, 99.9],
];

const BRANDS = ["Northwind", "Atelier Sol", "Fieldwork"];
const SIZES: Record<string, string[]> = { Shoes: ["38", "40", "42"] };

export const ALL_GOODS = ROWS.map((_, position) => goodsAt(position));
export const CATEGORIES = [...new Set(ROWS.map(([, category]) => category))];

/** Beyond the last, the same goods come round again with other ids. */
export function goodsAt(position: number): Goods {
  const [name, category, color, material, price, listPrice] = ROWS[position % ROWS.length] as Row;
  return {
    id: 1001 + position,
    slug: slugOf(name),
    name,
    description: `The ${name} is made of ${material.toLowerCase()} in small batches, and finished by hand. It is built for daily use, and only gets better with age.`,
    category,
    brand: BRANDS[position % BRANDS.length] as string,
    color,
    hex: COLORS[color],
    material,
    sizes: SIZES[category] ?? ["S", "M", "L"],
    price,
    listPrice,
  };
}

export function slugOf(name: string): string {
  return name.toLowerCase().replaceAll(" ", "-");
}
