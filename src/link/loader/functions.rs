//! The functions of an ELF object, cut out of its sections.

use foldhash::{HashMap, HashSet};

use crate::format;
use crate::format::image_contents::is_start_up_function;
use crate::model::{Kind, Symbol, Unit};

pub(super) struct Function<'a> {
    pub name: &'a [u8],
    pub code: &'a [u8],
    /// What each of its relocations refers to. The name of a section is empty.
    pub uses: Vec<&'a [u8]>,
}

/// Nothing for the formats that record no sizes.
pub(super) fn of<'a>(unit: &Unit<'a>, is_wanted: impl Fn(&Symbol) -> bool) -> Vec<Function<'a>> {
    let symbols = unit.symbols.iter().chain(&unit.locals);
    let wanted = symbols.filter(|symbol| symbol.kind == Kind::Function && symbol.size > 0 && is_wanted(symbol));
    let mut sizes: HashMap<&[u8], u32> = wanted.map(|symbol| (symbol.name, symbol.size)).collect();
    if sizes.is_empty() {
        return Vec::new();
    }

    let mut layout = format::layout(unit).unwrap_or_default();
    for section in &mut layout.sections {
        section.relocations.sort_by_key(|relocation| relocation.offset);
    }

    // Real functions do not overlap, so together they are no larger than their file.
    let mut bytes_left = unit.bytes.len();
    let mut functions = Vec::new();
    for place in &layout.places {
        let (Some(size), Some(section)) = (sizes.remove(place.name), layout.section_of(place)) else {
            continue;
        };
        let bounds = [place.offset, place.offset.saturating_add(size.into())];
        let Some(code) = section.bytes.get(bounds[0] as usize..bounds[1] as usize) else {
            continue;
        };
        let Some(rest) = bytes_left.checked_sub(code.len()) else {
            break;
        };
        bytes_left = rest;

        let [first, end] = bounds.map(|bound| {
            section
                .relocations
                .partition_point(|relocation| relocation.offset < bound)
        });
        let targets = section.relocations[first..end]
            .iter()
            .filter_map(|relocation| layout.places.get(relocation.place as usize));
        functions.push(Function {
            name: place.name,
            code,
            uses: targets.map(|target| target.name).collect(),
        });
    }
    functions
}

/// The names that the construction of the unit's globals refers to.
pub(super) fn used_at_start_up<'a>(unit: &Unit<'a>) -> HashSet<&'a [u8]> {
    let functions = of(unit, |symbol| is_start_up_function(symbol.name));
    functions.into_iter().flat_map(|function| function.uses).collect()
}
