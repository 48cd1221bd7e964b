//! Turns a property over the whole network into properties with parameters.
//!
//! Most such properties break only because of a few *witnesses*. If `Site.count(|s| s.inside) <= 1`
//! is false, two sites are inside, and it stays false when the fold ranges over those two alone. So
//! it is implied by its *local forms*, in which the fold is written out over each number of nodes up
//! to two:
//!
//! ```text
//! ():                  0 <= 1
//! (a: Site):           a.inside <= 1
//! (a: Site, b: Site):  a.inside + b.inside <= 1
//! ```
//!
//! A fold is written out over the property's own parameters too, since a witness may be one of those.
//! `witnesses` works out how many are needed, and `expand` writes the forms. Where a count has
//! too many witnesses, or none, `counts` readies the property for censuses.

mod counts;
mod expand;
mod need;
mod witnesses;

use std::sync::{Mutex, PoisonError};

pub(crate) use counts::{Tallies, Tally};
use splitinv_ir::{Property, Spec, keep, keep_all};

use crate::sorted::SortedMap;

/// The ways in which θ can be asked about a property over the whole network.
pub(crate) struct Rewritten {
    /// Invariants without folds over the network. A state that breaks none of them does not break the
    /// invariant, or does not reach the `sometimes`. `None` if no four nodes are sure to be enough.
    pub forms: Option<&'static [Property]>,
    pub tallies: Option<Tallies>,
}

impl Rewritten {
    pub fn of(spec: &'static Spec, property: &'static Property) -> &'static Self {
        // Trees are kept until the program ends, so each property is rewritten once.
        static KNOWN: Mutex<SortedMap<(usize, usize), &Rewritten>> = Mutex::new(SortedMap::new());
        let key = (std::ptr::from_ref(spec).addr(), std::ptr::from_ref(property).addr());
        KNOWN.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(key, || {
            let forms = witnesses::of_bad_case(spec, property).and_then(|choices| {
                let forms = choices.iter().map(|witnesses| expand::form(spec, property, witnesses));
                forms.collect::<Option<Vec<_>>>().map(keep_all)
            });
            keep(Self { forms, tallies: Tallies::of(spec, property) })
        })
    }

    /// Whether some θ might exclude the bad case.
    pub fn is_of_use(&self) -> bool {
        self.forms.is_some() || self.tallies.is_some()
    }
}
