//! What a relocation stands for, once names are resolved.

use super::step::Value;
use crate::code::Objects;
use crate::code::items::{Address, Item, Object};
use crate::model::{Content, Name, Relocation, UnitId};

/// Gives the unit whose definition serves another's reference to a name, where that is known.
pub(in crate::code) type Resolver<'r> = &'r (dyn Fn(UnitId, &[u8]) -> Option<UnitId> + Sync);

#[derive(Clone, Copy)]
pub(in crate::code) struct Symbols<'a, 'r> {
    pub objects: &'r Objects<'a>,
    pub resolver: Resolver<'r>,
}

impl<'a> Symbols<'a, '_> {
    /// The address of the relocation's symbol, without any addend.
    pub fn target(&self, object: &Object<'a>, relocation: &Relocation) -> Value<'a> {
        let Some(place) = object.layout.places.get(relocation.place as usize) else {
            return Value::Unknown;
        };
        // All copies of an inline function do the same, so it does not matter which one wins.
        if !place.global || object.has_copy_of(place.name) {
            return object.address_of(place).map_or(Value::Unknown, Value::Static);
        }

        let definer = (self.resolver)(object.unit, place.name).and_then(|unit| self.objects.get(unit));
        let address = definer.and_then(|definer| definer.definition(place.name));
        address.map_or(Value::External(place.name), Value::Static)
    }

    /// The pointer that the linker puts at an address.
    pub fn pointer_at(&self, address: Address) -> Option<Value<'a>> {
        let object = self.objects.get(address.unit)?;
        let relocations = object.relocations(address.section, address.offset..address.offset.checked_add(1)?);
        let relocation = relocations.first()?;
        let addend = object.addend(address.section, relocation, None)?;
        Some(self.target(object, relocation).plus(addend))
    }

    pub fn item_at(&self, address: Address, content: Content) -> Option<Item<'a>> {
        self.objects.get(address.unit)?.item_at(address, content)
    }

    pub fn function_name(&self, callee: Value<'a>, caller: UnitId) -> Option<Name<'a>> {
        let link_name = match callee {
            Value::Static(address) => self.item_at(address, Content::Code)?.name,
            Value::External(name) => name,
            _ => return None,
        };
        Some(Name::new(link_name, self.objects.inputs[caller].target))
    }
}
