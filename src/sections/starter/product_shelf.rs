use super::styled;
use crate::sections::Link;
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// A grid of products, in the schema.org shape that deco's commerce loaders give.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/product_shelf.html")]
pub struct ProductShelf {
    title: Option<String>,
    #[serde(default)]
    products: Vec<Product>,
}

#[derive(Deserialize, JsonSchema)]
struct Product {
    name: String,
    description: Option<String>,
    #[serde(default)]
    url: Link,
    #[serde(default)]
    image: Vec<Image>,
    offers: Option<Offers>,
}

#[derive(Deserialize, JsonSchema)]
struct Image {
    #[schemars(extend("format" = "image-uri"))]
    url: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Offers {
    low_price: f64,
    /// An ISO 4217 code, such as USD.
    price_currency: Option<String>,
}

impl Offers {
    fn symbol(&self) -> &str {
        match self.price_currency.as_deref() {
            None | Some("USD") => "$",
            Some("EUR") => "€",
            Some("GBP") => "£",
            Some("BRL") => "R$",
            Some(code) => code,
        }
    }

    /// Whole units, and the two digits of the cents.
    fn amount(&self) -> (u64, u64, u64) {
        let cents = (self.low_price * 100.0).round() as u64;
        (cents / 100, cents / 10 % 10, cents % 10)
    }
}

styled!(ProductShelf);
