//! From a message's `url` to what it asks for. An editor repeats a few, so the last are kept parsed.

use crate::failure::{Failure, Result};
use crate::preview::{Target, block_in};
use crate::request::Request;
use hashbrown::HashSet;
use hashlink::LinkedHashMap;
use std::cell::RefCell;
use std::rc::Rc;

const KEPT: usize = 128;
const LONGEST_KEPT: usize = 512;
/// About the most that one takes.
const ENTRY_BYTES: usize = 4 * LONGEST_KEPT;

#[derive(Default)]
pub struct Targets(RefCell<LinkedHashMap<Box<str>, Rc<Target>>>);

impl Targets {
    pub fn get(&self, url: &str, opening: &Request) -> Result<Rc<Target>> {
        let mut kept = self.0.borrow_mut();
        if let Some(target) = kept.to_back(url) {
            return Ok(target.clone());
        }
        let target = Rc::new(Target::new(request_for(url, opening)?));
        if url.len().max(target.request.url.as_str().len()) <= LONGEST_KEPT {
            if kept.len() == KEPT {
                kept.pop_front();
            }
            kept.insert(url.into(), target.clone());
        }
        Ok(target)
    }

    pub fn bytes(&self) -> usize {
        self.0.borrow().len() * ENTRY_BYTES
    }
}

/// The message's URL on the socket's own origin, with the socket's headers and parameters.
fn request_for(url: &str, opening: &Request) -> Result<Request> {
    let given =
        opening.url.join(url).map_err(|error| Failure::bad_message(format!("url: {error}")))?;
    if block_in(given.path()).is_none() {
        return Err(Failure::bad_message("url must be /live/previews/<block>"));
    }
    let mut request = Request::get(given, opening.headers.clone());
    if request.origin() != opening.origin() {
        let mut own = opening.url.clone();
        own.set_path(request.url.path());
        own.set_query(request.url.query());
        request.url = own;
    }
    if opening.url.query().is_some() {
        let own: HashSet<String> = request.url.query_pairs().map(|(name, _)| name.into()).collect();
        let mut inherited =
            opening.url.query_pairs().filter(|(name, _)| !own.contains(&**name)).peekable();
        if inherited.peek().is_some() {
            request.url.query_pairs_mut().extend_pairs(inherited);
        }
    }
    Ok(request)
}
