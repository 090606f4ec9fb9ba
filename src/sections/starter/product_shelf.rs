use super::{Href, Starter};
use askama::Template;
use schemars::JsonSchema;
use serde::Deserialize;

/// A grid of products, in the schema.org shape that deco's commerce loaders give.
#[derive(Deserialize, JsonSchema, Template)]
#[template(path = "sections/starter/product_shelf.html")]
pub struct ProductShelf<'a> {
    title: Option<&'a str>,
    #[serde(default, borrow)]
    products: Vec<Product<'a>>,
}

#[derive(Deserialize, JsonSchema)]
struct Product<'a> {
    name: &'a str,
    description: Option<&'a str>,
    #[serde(default, borrow)]
    url: Href<'a>,
    #[serde(default, borrow)]
    image: Vec<Image<'a>>,
    #[serde(borrow)]
    offers: Option<Offers<'a>>,
}

#[derive(Deserialize, JsonSchema)]
struct Image<'a> {
    #[schemars(extend("format" = "image-uri"))]
    url: &'a str,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Offers<'a> {
    low_price: f64,
    /// An ISO 4217 code, such as USD.
    price_currency: Option<&'a str>,
}

impl Offers<'_> {
    fn symbol(&self) -> &str {
        match self.price_currency {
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

impl Starter for ProductShelf<'_> {}
