import * as site from "./apps/site.ts";
import * as product from "./loaders/product.ts";
import * as products from "./loaders/products.ts";
import * as Header from "./sections/Header.tsx";
import * as Newsletter from "./sections/Newsletter.tsx";
import * as Panel from "./sections/Panel.tsx";
import * as ProductDetails from "./sections/ProductDetails.tsx";
import * as Quantity from "./sections/Quantity.tsx";
import * as Steps from "./sections/Steps.tsx";
import * as Theme from "./sections/Theme.tsx";

const manifest = {
  apps: {
    "site/apps/site.ts": site,
  },
  loaders: {
    "site/loaders/product.ts": product,
    "site/loaders/products.ts": products,
  },
  sections: {
    "site/sections/Header.tsx": Header,
    "site/sections/Newsletter.tsx": Newsletter,
    "site/sections/Panel.tsx": Panel,
    "site/sections/ProductDetails.tsx": ProductDetails,
    "site/sections/Quantity.tsx": Quantity,
    "site/sections/Steps.tsx": Steps,
    "site/sections/Theme.tsx": Theme,
  },
  name: "site",
  baseUrl: import.meta.url,
};

export type Manifest = typeof manifest;

export default manifest;
