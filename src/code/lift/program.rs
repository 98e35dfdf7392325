//! The functions of all units, each lifted when it is first called.

use elsa::sync::FrozenMap;

use super::builder::Builder;
use super::flow::Function;
use super::symbols::{Resolver, Symbols};
use super::{aarch64, x86};
use crate::code::items::Address;
use crate::code::{Objects, Survey};
use crate::model::Content;

pub(in crate::code) struct Program<'a, 'r> {
    pub symbols: Symbols<'a, 'r>,
    functions: FrozenMap<Address, Box<Function<'a>>>,
}

impl<'a, 'r> Program<'a, 'r> {
    /// The objects must be for a target that has a [`Convention`](super::Convention).
    pub fn new(objects: &'r Objects<'a>, resolver: Resolver<'r>) -> Self {
        Self {
            symbols: Symbols { objects, resolver },
            functions: FrozenMap::new(),
        }
    }

    /// None unless a function starts there.
    pub fn function(&self, start: Address) -> Option<&Function<'a>> {
        if let Some(function) = self.functions.get(&start) {
            return Some(function);
        }

        let object = self.symbols.objects.get(start.unit)?;
        let item = object
            .item_at(start, Content::Code)
            .filter(|item| item.start == start)?;
        let mut builder = Builder::new(self.symbols, object, item);
        match Survey::bitness(object.target.arch) {
            Some(bitness) => x86::lift(&mut builder, bitness),
            None => aarch64::lift(&mut builder),
        }
        Some(self.functions.insert(start, Box::new(builder.finish())))
    }
}
