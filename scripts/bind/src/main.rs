//! The part of wasm-bindgen's command that the engine needs. The whole of it takes minutes to build.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { bail!("usage: bind MODULE FOLDER") };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).module(true)?.typescript(false).out_name("vitrine").generate(folder)
}
