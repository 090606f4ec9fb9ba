/** A small commerce vocabulary in schema.org's terms, as the file `types.ts` of a site. */
export const SHOP_TYPES = `
  interface Thing { "@id"?: string; name?: string; description?: string; url?: string }
  export interface ImageObject extends Thing {
    /** @ignore */
    "@type": "ImageObject";
  }
  interface PropertyValue extends Thing { "@type": "PropertyValue"; value?: string }
  interface Price {
    "@type": "UnitPriceSpecification";
    priceType: "https://schema.org/ListPrice" | "https://schema.org/SalePrice";
    priceComponentType?: "https://schema.org/Installment";
    billingDuration?: number;
    billingIncrement?: number;
    price: number;
  }
  interface Offer {
    "@type": "Offer";
    availability: "https://schema.org/OutOfStock" | "https://schema.org/InStock";
    price: number;
    priceSpecification: Price[];
  }
  export interface Product extends Thing {
    "@type": "Product";
    productID: string;
    image?: ImageObject[] | null;
    additionalProperty?: PropertyValue[];
    offers?: { "@type": "AggregateOffer"; priceCurrency?: string; offers: Offer[] };
    isVariantOf?: { "@type": "ProductGroup"; hasVariant: Omit<Product, "isVariantOf">[] };
    isSimilarTo?: Product[];
  }
  interface Breadcrumbs {
    "@type": "BreadcrumbList";
    itemListElement: { "@type": "ListItem"; name?: string; item: string; position: number }[];
  }
  interface Toggle {
    "@type": "FilterToggle";
    label: string;
    values: { label: string; url: string; quantity: number; selected: boolean }[];
  }
  export interface Listing {
    "@type": "ProductListingPage";
    breadcrumb: Breadcrumbs;
    filters: ({ "@type": "FilterRange"; min: number } | Toggle)[];
    products: Product[];
    pageInfo: { currentPage: number; nextPage?: string; previousPage?: string; records?: number };
    sortOptions: { value: string; label: string }[];
  }
  export interface Details {
    "@type": "ProductDetailsPage";
    breadcrumbList: Breadcrumbs;
    product: Product;
  }`;
