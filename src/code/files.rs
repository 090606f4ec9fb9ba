//! The files of pushed builds. Those in use stay in memory, since all else comes from one object.

use super::client::Client;
use crate::failure::{Code, Failure, Result};
use crate::limits;
use crate::value::object;
use hashlink::LinkedHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

const PART_OVERHEAD: usize = 256;

pub struct Part {
    pub bytes: Vec<u8>,
    pub is_last: bool,
}

#[derive(Default)]
pub struct Files {
    /// By file and place, the least recently used first.
    recent: RefCell<LinkedHashMap<(String, u32), Rc<Part>>>,
    bytes: Cell<usize>,
}

impl Files {
    pub async fn part(&self, client: &Client, file: &str, place: u32) -> Result<Rc<Part>> {
        let key = (file.to_owned(), place);
        if let Some(part) = self.recent.borrow_mut().to_back(&key) {
            return Ok(part.clone());
        }
        let command = object! {"read": object! {"file": file, "place": f64::from(place)}};
        let reply = client.exchange(command, &[]).await?;
        if reply.header.is_nullish() {
            return Err(Failure::new(Code::NotFound, format!("no kept build has the file {file}")));
        }
        let is_last = reply.header.get("isLast").is_truthy();
        let part = Rc::new(Part { bytes: reply.bytes, is_last });
        self.keep(key, part.clone());
        Ok(part)
    }

    fn keep(&self, key: (String, u32), part: Rc<Part>) {
        let size = |part: &Part| part.bytes.len() + PART_OVERHEAD;
        let mut recent = self.recent.borrow_mut();
        let mut bytes = self.bytes.get() + size(&part);
        bytes -= recent.insert(key, part).map_or(0, |same| size(&same));
        while bytes > limits::BUILD_FILES_BYTES
            && let Some((_, oldest)) = recent.pop_front()
        {
            bytes -= size(&oldest);
        }
        self.bytes.set(bytes);
    }
}
