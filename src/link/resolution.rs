//! The outcome of resolving names, in the terms that the rules read.

use std::cell::LazyCell;
use std::path::PathBuf;

use foldhash::HashMap;

use crate::format;
use crate::index::{Entry, Index, Lookalikes, NameId};
use crate::model::{Binding, Inputs, Location, Name, Symbol, UnitId};
use crate::toolchain::{RuntimeFlag, Supplier};

pub(crate) struct Resolution<'a> {
    /// The compiled units that the rules look at: all that were asked about, or all that a link loads.
    pub units: Vec<UnitId>,
    pub unresolved: Vec<Unresolved<'a>>,
    pub clashes: Vec<Clash>,
    /// For each unit, the one that stands for all its copies.
    pub originals: Vec<UnitId>,
    /// For each unit, the programs that take it in, in ascending order.
    pub programs: Vec<Vec<u32>>,
    /// For each unit, whether it is in `units`.
    pub examined: Vec<bool>,
    /// Under inference, the objects that define `main`.
    pub mains: Vec<UnitId>,
    /// The units of each link that is known, in the order in which it loads them.
    pub load_orders: Vec<Vec<UnitId>>,
    /// For each name, the definition that a simulated link chose. None under inference.
    pub winners: Option<Vec<Option<Entry>>>,
}

/// How a definition fares against others of its name where no link line is known, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Preference {
    /// An object is always loaded.
    StrongInObject,
    /// A strong definition in an archive member that is loaded for another of its names, beside one that is not strong.
    Override,
    /// The name is then defined, so the linker searches no library for it.
    WeakInObject,
    /// Linkers differ on whether they search a library for a better definition.
    CommonInObject,
    /// The first library on the line supplies the name, be its definition strong or weak.
    InLibrary,
}

impl<'a> Resolution<'a> {
    /// For a simulated link, which has no copies and takes all its units into one image.
    pub(super) fn of_one_program(
        inputs: &Inputs,
        units: Vec<UnitId>,
        unresolved: Vec<Unresolved<'a>>,
        clashes: Vec<Clash>,
        winners: Vec<Option<Entry>>,
    ) -> Self {
        let mut examined = vec![false; inputs.units.len()];
        let mut programs = vec![Vec::new(); inputs.units.len()];
        for unit in &units {
            examined[unit.at()] = true;
            programs[unit.at()] = vec![0];
        }

        Self {
            load_orders: vec![units.clone()],
            units,
            unresolved,
            clashes,
            originals: inputs.unit_ids().collect(),
            programs,
            examined,
            mains: Vec::new(),
            winners: Some(winners),
        }
    }

    pub fn is_examined(&self, unit: UnitId) -> bool {
        self.examined[unit.at()]
    }

    pub fn original(&self, unit: UnitId) -> UnitId {
        self.originals[unit.at()]
    }

    pub fn is_in_a_program(&self, unit: UnitId) -> bool {
        !self.programs[unit.at()].is_empty()
    }

    /// Whether one program takes in both.
    pub fn share_a_program(&self, a: UnitId, b: UnitId) -> bool {
        let theirs = &self.programs[b.at()];
        self.programs[a.at()]
            .iter()
            .any(|program| theirs.binary_search(program).is_ok())
    }

    /// For each known link that loads both of a pair, which unit it loads first, of those and their `rivals`.
    pub fn first_loaded(&self, pair: [UnitId; 2], rivals: &[UnitId]) -> Vec<UnitId> {
        let candidates = pair.iter().chain(rivals);
        let by_original: HashMap<UnitId, UnitId> = candidates.map(|&unit| (self.original(unit), unit)).collect();

        let mut firsts = Vec::new();
        for order in &self.load_orders {
            let mut loaded = order.iter().filter_map(|&unit| by_original.get(&self.original(unit)));
            if pair.iter().all(|unit| loaded.clone().any(|other| other == unit)) {
                firsts.extend(loaded.next());
            }
        }
        firsts
    }

    /// Whether [`Self::winner`] is a linker's choice, and not just the likeliest one.
    pub fn knows_winners(&self) -> bool {
        self.winners.is_some()
    }

    /// The first of [`Self::candidates`].
    pub fn winner(&self, index: &Index, name: NameId, user: Option<UnitId>) -> Option<Entry> {
        match (&self.winners, index.definitions(name)) {
            (Some(winners), _) => winners[name.at()],
            (None, &[only]) => Some(only),
            (None, _) => self.candidates(index, name, user).first().copied(),
        }
    }

    /// The definitions that may serve `user`'s reference to a name, the likeliest first.
    ///
    /// In a simulated link, that is the one that the linker chose. Under inference, definitions go by
    /// their [`Preference`], and then by the order of the inputs. If some share a program with the user, only
    /// the best of those remain. If none does, any may be the one that is linked, and all remain.
    pub fn candidates(&self, index: &Index, name: NameId, user: Option<UnitId>) -> Vec<Entry> {
        if let Some(winners) = &self.winners {
            return Vec::from_iter(winners[name.at()]);
        }

        let mut definitions = index.definitions(name).to_vec();
        if definitions.len() < 2 {
            return definitions;
        }

        let is_with_user = |entry: &Entry| user.is_some_and(|user| self.share_a_program(user, entry.unit));
        let is_program_known = definitions.iter().any(is_with_user);
        if is_program_known {
            definitions.retain(is_with_user);
        }

        let has_default = definitions.iter().any(|&entry| !index.symbol(entry).is_strong());
        let preference = |&entry: &Entry| Preference::of(index, name, entry, has_default);
        definitions.sort_by_cached_key(preference);

        let best = preference(&definitions[0]);
        if is_program_known && best != Preference::CommonInObject {
            definitions.retain(|entry| preference(entry) == best);
        }
        definitions
    }
}

impl Preference {
    /// `has_default` says that some definition of the name is not strong.
    fn of(index: &Index, name: NameId, definition: Entry, has_default: bool) -> Self {
        let unit = &index.inputs[definition.unit];
        let symbol = index.symbol(definition);

        if !unit.form.is_compiled() {
            return Self::InLibrary;
        }
        if unit.member.is_some() {
            let overrides = has_default && symbol.is_strong() && is_needed_besides(index, definition.unit, name);
            return if overrides { Self::Override } else { Self::InLibrary };
        }

        if symbol.is_strong() {
            Self::StrongInObject
        } else if symbol.binding == Binding::Common {
            Self::CommonInObject
        } else {
            Self::WeakInObject
        }
    }
}

/// Whether some unit needs one of a member's definitions other than `name`, which would load the member.
pub(crate) fn is_needed_besides(index: &Index, member: UnitId, name: NameId) -> bool {
    index.symbols(member).any(|(other, symbol)| {
        let mut references = index.references(other).iter();
        symbol.defined && other != name && references.any(|&entry| index.symbol(entry).is_needed())
    })
}

/// A name that is wanted and that neither the inputs nor the runtime supply.
#[derive(Debug, Default)]
pub(crate) struct Unresolved<'a> {
    pub name: &'a [u8],
    pub users: Vec<UnitId>,
    /// Where a header, or the link command, asks for it.
    pub promise: Option<Location>,
    /// Why it may be resolved all the same.
    pub doubt: Option<&'static str>,
    /// A linked program shows that something supplied it.
    pub found_by_a_link: bool,
    pub lookalikes: Option<Lookalikes<'a>>,
    pub supplier: Option<Supplier>,
    /// In a link, the flag of the compiler driver that would supply it. There is then no `supplier`.
    pub lacking_flag: Option<&'static RuntimeFlag>,
    pub close_spelling: Option<(UnitId, &'a Symbol<'a>)>,
    /// A definition that is built for another target.
    pub foreign: Option<(UnitId, &'a Symbol<'a>)>,
    /// An archive that has it, beside those that were named.
    pub neighbour: Option<PathBuf>,
    /// A definition that the build has, or once had, and that this link is not given.
    pub elsewhere: Option<Entry>,
}

/// Strong definitions of one name in several units.
#[derive(Debug)]
pub(crate) struct Clash {
    pub name: NameId,
    pub conflict: Conflict,
    /// At least two. In a link, the winner comes first.
    pub definitions: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conflict {
    /// They meet in one link.
    Certain,
    /// They lie beside a folder's only program.
    Likely,
    /// A linker takes the first that it finds, and says nothing.
    Shadowed,
    /// As above, between units that do the same or are not known to meet.
    Harmless,
}

/// Why a name that is in no symbol table may be defined all the same: GCC's LTO table omits top-level `asm`.
pub(super) fn assembly_doubt(index: &Index) -> impl Fn(&[u8]) -> Option<&'static str> {
    let has_unseen_assembly = LazyCell::new(|| {
        index
            .units
            .iter()
            .any(|&unit| format::hides_assembly(&index.inputs[unit]))
    });

    move |name| {
        let may_be_in_assembly = !Name::new(name, index.target).is_mangled() && *has_unseen_assembly;
        may_be_in_assembly.then_some("an object built with GCC's -flto has top-level `asm`, which may define it")
    }
}
