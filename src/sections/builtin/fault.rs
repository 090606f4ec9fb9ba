//! Fails on purpose, in the ways that no ordinary section can, to test recovery on a real runtime.

use crate::failure::Result;
use crate::sections::{Context, Section};
use askama::Template;
use serde::Deserialize;
use std::hint::black_box;

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Mode {
    #[default]
    Panic,
    Trap,
    Overflow,
}

#[derive(Deserialize, Template)]
#[template(source = "", ext = "html")]
pub struct Fault {
    #[serde(default)]
    mode: Mode,
}

impl Section for Fault {
    fn prepare(&mut self, context: &Context) -> Result<()> {
        let resolver = context.renderer.resolver;
        if !resolver.runtime().settings().faults {
            return Err(resolver.content.dangling(&context.frame.section.key));
        }
        match self.mode {
            Mode::Panic => panic!("the Fault section was asked to panic"),
            Mode::Trap => std::process::abort(),
            Mode::Overflow => black_box(descend(0)),
        };
        Ok(())
    }
}

fn descend(depth: u64) -> u64 {
    if black_box(depth) == u64::MAX { 0 } else { black_box(descend(depth + 1)) + 1 }
}
