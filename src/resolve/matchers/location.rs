//! The location matcher, on Cloudflare's visitor headers.

use super::filled;
use crate::cache::Reader;
use crate::value::Value;

const EARTH_RADIUS_METRES: f64 = 6_371_000.0;
const NAMES: [(&str, &str); 3] =
    [("city", "cf-ipcity"), ("regionCode", "cf-region-code"), ("country", "cf-ipcountry")];

pub fn is_in_locations(props: &Value, request: Reader) -> bool {
    let (excluded, included) =
        (props.get("excludeLocations").items(), props.get("includeLocations").items());
    !excluded.iter().any(|place| is_in(place, request) == Some(true))
        && (included.is_empty()
            || included.iter().any(|place| is_in(place, request) != Some(false)))
}

/// `None` for an entry that says nothing.
fn is_in(place: &Value, request: Reader) -> Option<bool> {
    let named = NAMES
        .iter()
        .filter_map(|(prop, header)| Some(request.header(header) == Some(filled(place, prop)?)));
    let near = filled(place, "coordinates").map(|circle| is_within(circle, request));
    named.chain(near).reduce(|a, b| a && b)
}

/// `circle` is `latitude,longitude,metres`. A visitor with no coordinates passes.
fn is_within(circle: &str, request: Reader) -> bool {
    let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
    let Some(latitude) = request.header("cf-iplatitude") else { return true };
    let visitor = (number(latitude), number(request.header("cf-iplongitude").unwrap_or_default()));
    let parts: Vec<f64> = circle.split(',').map(number).collect();
    let [latitude, longitude, radius, ..] = parts[..] else { return false };
    metres_between(visitor, (latitude, longitude)) <= radius
}

fn metres_between(a: (f64, f64), b: (f64, f64)) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = a.0.to_radians().cos() * b.0.to_radians().cos();
    2.0 * EARTH_RADIUS_METRES * (haversine(b.0 - a.0) + across * haversine(b.1 - a.1)).sqrt().asin()
}
