//! The machine code of all units, each read when it is first asked for.

use std::sync::OnceLock;

use super::extensions::Survey;
use super::items::{Item, Object};
use crate::model::{Content, Inputs, UnitId};

pub(crate) struct Objects<'a> {
    pub(super) inputs: &'a Inputs<'a>,
    objects: Vec<OnceLock<Option<Object<'a>>>>,
    surveys: Vec<OnceLock<Survey>>,
}

impl<'a> Objects<'a> {
    pub fn on_demand(inputs: &'a Inputs<'a>) -> Self {
        Self {
            inputs,
            objects: inputs.unit_ids().map(|_| OnceLock::new()).collect(),
            surveys: inputs.unit_ids().map(|_| OnceLock::new()).collect(),
        }
    }

    /// None for a unit without machine code to read: LTO code, or a linked image.
    pub(super) fn get(&self, unit: UnitId) -> Option<&Object<'a>> {
        let read = || Object::read(unit, &self.inputs[unit]);
        self.objects[unit.at()].get_or_init(read).as_ref()
    }

    /// The instructions of a global function.
    pub fn function(&self, unit: UnitId, name: &[u8]) -> Option<&'a [u8]> {
        let object = self.get(unit)?;
        let function = object.item_at(object.definition(name)?, Content::Code)?;
        Some(object.bytes(function.start, function.end))
    }

    /// Of all the unit's functions together.
    pub fn survey(&self, unit: UnitId) -> Survey {
        *self.surveys[unit.at()].get_or_init(|| {
            let Some(object) = self.get(unit) else {
                return Survey::default();
            };
            let surveys = object.functions().map(|function| survey_of(object, function));
            surveys.fold(Survey::default(), Survey::with)
        })
    }

    /// Of each function in the unit that refers to a name. A reference in data, as in a vtable, has an empty one.
    pub fn surveys_of_users(&self, unit: UnitId, name: &[u8]) -> Vec<Survey> {
        let Some(object) = self.get(unit) else {
            return Vec::new();
        };
        let Some(wanted) = object.definition(name) else {
            return Vec::new();
        };
        let is_reference = |place: u32| {
            let place = object.layout.places.get(place as usize);
            place.is_some_and(|place| place.global && object.address_of(place) == Some(wanted))
        };

        let mut surveys = Vec::new();
        for function in object.functions().filter(|function| function.start != wanted) {
            let relocations = object.relocations(function.start.section, function.start.offset..function.end);
            if relocations.iter().any(|relocation| is_reference(relocation.place)) {
                surveys.push(survey_of(object, function));
            }
        }

        let is_in_data = object.layout.uses().any(|(section, relocation, _)| {
            matches!(section.content, Content::Constants | Content::Variables) && is_reference(relocation.place)
        });
        if is_in_data {
            surveys.push(Survey::default());
        }
        surveys
    }
}

fn survey_of(object: &Object, function: Item) -> Survey {
    Survey::of(object.bytes(function.start, function.end), object.target.arch)
}
