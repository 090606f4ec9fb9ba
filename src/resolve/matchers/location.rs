//! The location matcher, on Cloudflare's visitor headers.

use super::filled;
use crate::cache::Sharing;
use crate::resolve::{At, Render};
use crate::value::Value;

const EARTH_RADIUS_METRES: f64 = 6_371_000.0;
const NAMES: [(&str, &str); 3] =
    [("city", "cf-ipcity"), ("regionCode", "cf-region-code"), ("country", "cf-ipcountry")];

impl Render {
    pub(super) fn is_in_locations(&self, props: &Value, at: &At) -> bool {
        // The headers are added at the edge, so no cache in front of it could vary by them.
        at.usage.restrict(Sharing::Private);
        let (excluded, included) =
            (props.get("excludeLocations").items(), props.get("includeLocations").items());
        !excluded.iter().any(|place| self.is_in(place) == Some(true))
            && (included.is_empty()
                || included.iter().any(|place| self.is_in(place) != Some(false)))
    }

    /// `None` for an entry that says nothing.
    fn is_in(&self, place: &Value) -> Option<bool> {
        let named = NAMES.iter().filter_map(|(prop, header)| {
            Some(self.request.header(header) == Some(filled(place, prop)?))
        });
        let near = filled(place, "coordinates").map(|circle| self.is_within(circle));
        named.chain(near).reduce(|a, b| a && b)
    }

    /// `circle` is `latitude,longitude,metres`. A visitor with no coordinates passes.
    fn is_within(&self, circle: &str) -> bool {
        let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
        let Some(latitude) = self.request.header("cf-iplatitude") else { return true };
        let visitor =
            (number(latitude), number(self.request.header("cf-iplongitude").unwrap_or_default()));
        let parts: Vec<f64> = circle.split(',').map(number).collect();
        matches!(parts[..], [latitude, longitude, radius, ..] if metres_between(visitor, (latitude, longitude)) <= radius)
    }
}

fn metres_between(a: (f64, f64), b: (f64, f64)) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = a.0.to_radians().cos() * b.0.to_radians().cos();
    2.0 * EARTH_RADIUS_METRES * (haversine(b.0 - a.0) + across * haversine(b.1 - a.1)).sqrt().asin()
}
