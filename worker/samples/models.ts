// The sample shop in schema.org's terms, as deco's commerce apps give it. A model says more than
// any one site's type may: it is fitted to the type, which decides what stays.

import { FACETS, ORDERS } from "./browsing.ts";
import { CATEGORIES, type Goods, slugOf } from "./goods.ts";
import type { Node } from "./schema.ts";
import { CURRENCY, FUTURE, INSTALMENTS, instalmentOf, PAST, type Shop } from "./shop.ts";
import { COMMENTS, PEOPLE, pick, VERDICTS } from "./words.ts";

/** `index` is the position in the nearest list. */
type Model = (shop: Shop, goods: Goods, index: number) => Node;

const term = (name: string): string => `https://schema.org/${name}`;

function times<T>(length: number, make: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => make(index));
}

function property(name: string, value: string, valueReference = "SPECIFICATION"): Node {
  return { "@type": "PropertyValue", name, value, valueReference };
}

const image: Model = (shop, goods, index) => ({
  "@type": "ImageObject",
  url: shop.picture(goods, index),
  name: goods.name,
  alternateName: goods.name,
  encodingFormat: "image",
});

function price(priceType: string, amount: number): Node {
  return { "@type": "UnitPriceSpecification", priceType: term(priceType), price: amount };
}

const offer: Model = (_, goods) => ({
  "@type": "Offer",
  price: goods.price,
  priceCurrency: CURRENCY,
  priceValidUntil: FUTURE,
  availability: term("InStock"),
  itemCondition: term("NewCondition"),
  inventoryLevel: { value: 25 },
  seller: "1",
  sellerName: goods.brand,
  teasers: [],
  giftSkuIds: [],
  priceSpecification: [
    price("ListPrice", goods.listPrice),
    price("SalePrice", goods.price),
    ...[1, INSTALMENTS].map((billingDuration) => ({
      ...price("SalePrice", goods.price),
      priceComponentType: term("Installment"),
      name: "Visa",
      description: `Visa, ${billingDuration} × with no interest`,
      billingDuration,
      billingIncrement: billingDuration === 1 ? goods.price : instalmentOf(goods),
    })),
  ],
});

const offers: Model = (shop, goods) => ({
  "@type": "AggregateOffer",
  priceCurrency: CURRENCY,
  lowPrice: goods.price,
  highPrice: goods.listPrice,
  offerCount: 1,
  offers: [offer(shop, goods, 0)],
});

const brand: Model = (_, goods) => ({ "@type": "Brand", name: goods.brand });

const rating: Model = (_, goods) => ({
  "@type": "AggregateRating",
  ratingValue: 4 + (goods.id % 3) / 2,
  ratingCount: 12 + (goods.id % 40),
  reviewCount: 12 + (goods.id % 40),
  bestRating: 5,
  worstRating: 1,
});

const review: Model = (shop, goods, index) => ({
  "@type": "Review",
  id: String(index + 1),
  author: [{ "@type": "Author", name: pick(PEOPLE, index), verifiedBuyer: true }],
  datePublished: PAST,
  itemReviewed: goods.name,
  reviewHeadline: pick(VERDICTS, index),
  reviewBody: pick(COMMENTS, index),
  reviewRating: rating(shop, goods, 0),
});

const variant: Model = (shop, goods, index) => {
  const sku = `${goods.id}${index + 1}`;
  return {
    "@type": "Product",
    productID: sku,
    sku,
    gtin: sku.padStart(13, "0"),
    inProductGroupWithID: String(goods.id),
    name: goods.name,
    alternateName: goods.name,
    description: goods.description,
    url: `${shop.productLink(goods)}?skuId=${sku}`,
    category: goods.category,
    brand: brand(shop, goods, 0),
    releaseDate: PAST,
    image: times(2, (view) => image(shop, goods, view)),
    additionalProperty: [property("Size", pick(goods.sizes, index))],
    offers: offers(shop, goods, 0),
  };
};

const group: Model = (shop, goods) => ({
  "@type": "ProductGroup",
  productGroupID: String(goods.id),
  name: goods.name,
  description: goods.description,
  url: shop.productLink(goods),
  model: `REF-${goods.id}`,
  image: times(2, (view) => image(shop, goods, view)),
  hasVariant: times(goods.sizes.length, (index) => variant(shop, goods, index)),
  additionalProperty: [
    property("Color", goods.color, "PROPERTY"),
    property("Material", goods.material, "PROPERTY"),
  ],
});

const product: Model = (shop, goods) => ({
  ...variant(shop, goods, 0),
  isVariantOf: group(shop, goods, 0),
  aggregateRating: rating(shop, goods, 0),
});

export function products(shop: Shop, length = shop.productCount): Node[] {
  return times(length, (index) => product(shop, shop.goods(index), 0));
}

function breadcrumbs(...steps: [name: string, item: string][]): Node {
  const itemListElement = steps.map(([name, item], index) => ({
    "@type": "ListItem",
    name,
    item,
    position: index + 1,
  }));
  return { "@type": "BreadcrumbList", itemListElement, numberOfItems: steps.length };
}

const productBreadcrumbs: Model = (shop, goods) =>
  breadcrumbs(
    [goods.category, shop.link(`/${slugOf(goods.category)}`)],
    [goods.name, shop.productLink(goods)],
  );

const detailsPage: Model = (shop, goods) => ({
  "@type": "ProductDetailsPage",
  breadcrumbList: productBreadcrumbs(shop, goods, 0),
  product: { ...product(shop, goods, 0), review: times(3, (index) => review(shop, goods, index)) },
  seo: { title: goods.name, description: goods.description, canonical: shop.productLink(goods) },
});

const filter: Model = ({ browsing }, _, index) => {
  const facet = pick(FACETS, index);
  const values = browsing.choices(facet).map(([name, quantity]) => ({
    label: name,
    value: slugOf(name),
    quantity,
    selected: browsing.isChosen(facet, name),
    url: browsing.linkThatToggles(facet, name),
  }));
  const { label } = facet;
  return { "@type": "FilterToggle", key: slugOf(label), label, values, quantity: values.length };
};

const pageInfo: Model = ({ browsing, page, pages, pageSize, total }) => ({
  currentPage: page,
  nextPage: page < pages ? browsing.linkToPage(page + 1) : undefined,
  previousPage: page > 1 ? browsing.linkToPage(page - 1) : undefined,
  records: total,
  recordPerPage: pageSize,
  pageTypes: ["Category"],
});

const listingPage: Model = (shop, goods) => ({
  "@type": "ProductListingPage",
  breadcrumb: breadcrumbs(["Shop", shop.link("/shop")], ["New in", shop.link("/shop/new-in")]),
  filters: times(FACETS.length, (index) => filter(shop, goods, index)),
  products: products(shop),
  pageInfo: pageInfo(shop, goods, 0),
  sortOptions: ORDERS.map(({ value, label }) => ({ value, label })),
  seo: {
    title: "New in",
    description: "Everyday pieces, cut from honest materials and finished by hand.",
    canonical: shop.link("/shop/new-in"),
  },
});

const suggestion: Model = (shop) => ({
  searches: CATEGORIES.map((category) => ({
    term: category,
    href: `/s?q=${slugOf(category)}`,
    hits: shop.productCount,
  })),
  products: products(shop, shop.count ?? 4),
  hits: shop.productCount,
});

const menuEntry: Model = (shop, _, index) => ({
  "@type": "SiteNavigationElement",
  name: pick(CATEGORIES, index),
  url: shop.link(`/${slugOf(pick(CATEGORIES, index))}`),
  children: [],
});

/** By `@type`, or else by the name of deco's type. */
export const MODELS = new Map<unknown, Model>([
  ["Product", product],
  ["ProductGroup", group],
  ["ProductDetailsPage", detailsPage],
  ["ProductListingPage", listingPage],
  ["AggregateOffer", offers],
  ["Offer", offer],
  ["Brand", brand],
  ["ImageObject", image],
  ["AggregateRating", rating],
  ["Review", review],
  ["BreadcrumbList", productBreadcrumbs],
  ["FilterToggle", filter],
  ["SiteNavigationElement", menuEntry],
  ["PageInfo", pageInfo],
  ["Suggestion", suggestion],
]);
