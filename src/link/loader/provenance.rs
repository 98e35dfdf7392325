//! Which object an image has a definition from.

use super::image::Image;
use super::load::Loader;
use crate::model::{Symbol, UnitId};

impl Loader<'_> {
    /// For a link's output, the object that gives it a global name. None for a finished image.
    pub fn source_of(&self, image: &Image, name: &[u8]) -> Option<UnitId> {
        let definers = self.index.definitions_of(name).iter().map(|entry| entry.unit);
        let mut loaded = definers.filter(|unit| image.objects.contains(unit));
        loaded.next()
    }

    /// The compiled unit that an export may have come from. An object often lies beside the archive that
    /// has it too, so the member is preferred.
    pub(super) fn likely_source(&self, image: &Image, export: &Symbol) -> Option<UnitId> {
        if !image.is_finished() {
            return self.source_of(image, export.key());
        }
        let (index, inputs) = (self.index, self.index.inputs);
        let mut definitions = index.definitions_of(export.name).to_vec();
        definitions.retain(|&entry| inputs[entry.unit].form.is_compiled() && index.symbol(entry).size == export.size);

        let units = definitions.iter().map(|entry| entry.unit);
        units
            .filter(|_| image.is_ours)
            .min_by_key(|&unit| inputs[unit].member.is_none())
    }

    /// Whether an image was linked from a unit, as far as the unit's names show.
    pub(super) fn holds(&self, image: &Image, unit: UnitId) -> bool {
        if !image.is_finished() {
            return image.objects.contains(&unit);
        }
        let symbols = self.index.inputs[unit].symbols.iter();
        let mut names = symbols.filter(|symbol| symbol.is_strong()).map(Symbol::key);
        names.any(|name| image.exports.contains_key(name) || image.keeps_to_itself(name))
    }
}
