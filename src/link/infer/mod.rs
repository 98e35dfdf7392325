//! What belongs together, worked out from the files alone, for `check`.

mod clashes;
mod copies;
mod excuses;
mod images;
mod meetings;
mod needs;
mod programs;
mod recorded;
mod references;
mod unused;

pub(crate) use images::Images;
pub(crate) use recorded::{KnownLink, Recorded, Standing};
pub(crate) use references::Supply;
pub(crate) use unused::drop_unused;

use super::Resolution;
use crate::index::Index;
use crate::model::UnitId;

pub(crate) fn resolve<'a>(index: &Index<'a>, supply: &Supply) -> Resolution<'a> {
    let units: Vec<UnitId> = index.subjects().collect();
    let mut examined = vec![false; index.inputs.units.len()];
    for unit in &units {
        examined[unit.at()] = true;
    }

    let mains = programs::mains(index);
    let images = Images::new(index);
    let (mut unresolved, (copies, programs, clashes)) = rayon::join(
        || supply.unresolved(index, &images, &mains),
        || {
            let copies = copies::Copies::find(index, &units, &mains);
            let programs = programs::Programs::infer(index, supply.runtime, &copies, &mains);
            let clashes = clashes::find(index, &copies, &programs, &images);
            (copies, programs, clashes)
        },
    );
    excuses::consult(index, &images, &programs, &mut unresolved);

    Resolution {
        units,
        unresolved,
        clashes,
        originals: copies.originals,
        programs: programs.of_unit,
        examined,
        mains: mains.into_iter().collect(),
        load_orders: Vec::new(),
        winners: None,
    }
}
