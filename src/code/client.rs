//! A shell's calls to the ledger.

use super::{Loader, wire};
use crate::failure::Result;
use crate::host::Runtime;
use crate::store;
use crate::value::{Value, object};
use std::rc::Rc;

pub struct Client {
    pub runtime: Rc<Runtime>,
    pub loader: Box<dyn Loader>,
}

impl Client {
    pub async fn ask(&self, command: Value) -> Result<Value> {
        Ok(self.exchange(command, &[]).await?.header)
    }

    pub async fn exchange(&self, command: Value, bytes: &[u8]) -> Result<wire::Message<Vec<u8>>> {
        let (message, settings) = (wire::encode(&command, bytes), self.runtime.settings());
        let call = || self.loader.call_ledger(&settings.store, &message);
        let reply = store::call_patiently(&*self.runtime.platform, call).await?;
        let wire::Message { header, bytes } = wire::decode(&reply)?;
        Ok(wire::Message { header, bytes: bytes.into() })
    }

    /// Which deploy this shell belongs to. `serve` builds at every start, so there only other code
    /// is another deploy.
    pub fn deployment(&self) -> Value {
        let build = &self.runtime.build;
        match self.runtime.settings().served_at {
            Some(time) => {
                object! {"deployment": format!("{} {}", build.id, build.schema), "deployedAt": time}
            }
            None => object! {
                "deployment": format!("{} {}", build.id, build.built_at),
                "deployedAt": build.built_at,
            },
        }
    }
}
