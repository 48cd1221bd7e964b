//! Looks for nodes that fit a pattern, and whose own θs show the bad case.
//!
//! Classes preserve θ but not tuples: a triangle and a square are one class. So the search is over
//! the network itself. Each node chosen narrows the states that stand for it, and a choice that
//! leaves no bad case is dropped at once.

use hashbrown::HashMap;
use splitinv_ir::Subject;

use super::ground::Contacts;
use super::projection::{Casting, ProjectionId, Projections};
use super::{Excluder, Pattern, Spot, Suspect};
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::split::fixpoint::ClosureId;

/// With more θs than this, joins are so many that it pays to sift each θ once first.
const MOST_THETAS_UNSIFTED: usize = 3;
const MOST_CANDIDATES: u64 = 1 << 27;

/// The earlier nodes whose very place stood in the way of a failed search.
#[derive(Clone, Copy, Default)]
struct Blame([bool; Subject::MOST]);

pub(super) struct Realiser<'a, 'e> {
    excluder: &'a Excluder<'e>,
    projections: &'a mut Projections<'e>,
    pattern: &'a Pattern,
    meter: &'a mut Meter,
    /// The nodes in the order in which they are placed: each, if it can be, after a neighbour.
    order: Vec<usize>,
    spots: Vec<Spot>,
    contacts: Vec<Contacts>,
    /// The projection that stands for each node at present.
    cast: Vec<ProjectionId>,
    /// The projections of all θs together.
    widest: Vec<ProjectionId>,
    is_bad: HashMap<Vec<ProjectionId>, bool>,
    /// The projection of each θ, for each node.
    narrowed: Vec<Vec<Option<ProjectionId>>>,
    /// How many spots have each θ, once that is needed.
    holders: Vec<u64>,
    candidates: u64,
}

impl<'a, 'e> Realiser<'a, 'e> {
    pub fn new(
        excluder: &'a Excluder<'e>,
        projections: &'a mut Projections<'e>,
        pattern: &'a Pattern,
        meter: &'a mut Meter,
    ) -> Self {
        let mut order: Vec<usize> = Vec::new();
        while order.len() < pattern.len() {
            let rank = |&subject: &usize| {
                (
                    pattern.neighbours(subject).any(|other| order.contains(&other.0)),
                    pattern.neighbours(subject).count(),
                )
            };
            order.extend(
                (0..pattern.len())
                    .rev()
                    .filter(|subject| !order.contains(subject))
                    .max_by_key(rank),
            );
        }
        let (spots, contacts, cast, is_bad, narrowed, holders) = Default::default();
        Self {
            excluder,
            projections,
            pattern,
            meter,
            order,
            spots,
            contacts,
            cast,
            is_bad,
            narrowed,
            holders,
            widest: Vec::new(),
            candidates: 0,
        }
    }

    pub fn run(mut self) -> Result<Option<Suspect>, Halt> {
        for subject in 0..self.pattern.len() {
            self.cast.push(self.projections.projection(
                self.pattern,
                subject,
                &Casting::default(),
                self.meter,
            )?);
        }
        if !self.is_bad()? {
            return Ok(None);
        }
        self.widest.clone_from(&self.cast);
        self.narrowed = vec![vec![None; self.excluder.fixpoint.closures.len()]; self.pattern.len()];
        self.place(&mut Blame::default())
    }

    fn is_bad(&mut self) -> Result<bool, Halt> {
        if let Some(&known) = self.is_bad.get(&self.cast) {
            return Ok(known);
        }
        let is_bad = self.projections.bad_case(self.pattern, &self.cast, self.meter)?.is_some();
        // Past this, nearly every combination is met only once.
        if self.is_bad.len() < 1 << 18 {
            self.is_bad.insert(self.cast.clone(), is_bad);
        }
        Ok(is_bad)
    }

    fn count_candidate(&mut self) -> Result<(), Halt> {
        self.candidates += 1;
        if self.candidates > MOST_CANDIDATES {
            Err(Limit::Tuples.into())
        } else {
            self.meter.step(1)
        }
    }

    /// Lets one θ stand for a node, and says whether a bad case is left.
    fn narrow(&mut self, subject: usize, theta: ClosureId) -> Result<bool, Halt> {
        self.count_candidate()?;
        self.cast[subject] = match self.narrowed[subject][theta.index()] {
            Some(projection) => projection,
            None => {
                let mut cast = self.widest.clone();
                cast[subject] = self.projections.projection(
                    self.pattern,
                    subject,
                    &Casting { theta: Some(theta), bundles: Vec::new() },
                    self.meter,
                )?;
                let has_many_thetas = self.excluder.thetas.len() > MOST_THETAS_UNSIFTED;
                if subject == 0 && has_many_thetas {
                    self.projections.culprits(self.pattern, &cast, self.meter)?
                } else {
                    cast[subject]
                }
            }
        };
        self.narrowed[subject][theta.index()] = Some(self.cast[subject]);
        self.is_bad()
    }

    fn theta(&self, spot: Spot) -> ClosureId {
        self.excluder.fixpoint.theta(self.excluder.ground.site(spot))
    }

    /// Places the nodes that are left.
    fn place(&mut self, blame: &mut Blame) -> Result<Option<Suspect>, Halt> {
        let Some(&subject) = self.order.get(self.spots.len()) else { return self.confirm() };
        let wide = self.cast[subject];
        let anchor = (0..self.spots.len())
            .find(|&at| self.pattern.neighbours(subject).any(|other| other.0 == self.order[at]));
        let found = match anchor {
            Some(anchor) => self.place_beside(anchor, subject, blame),
            None => self.place_anywhere(subject, blame),
        };
        self.cast[subject] = wide;
        found
    }

    fn place_beside(
        &mut self,
        anchor: usize,
        subject: usize,
        blame: &mut Blame,
    ) -> Result<Option<Suspect>, Halt> {
        let boundary = self.pattern.boundaries[self.order[anchor]][subject];
        for at in 0..self.contacts[anchor].len() {
            let (spot, found) = self.contacts[anchor][at];
            if found == boundary
                && self.narrow(subject, self.theta(spot))?
                && let Some(suspect) = self.try_spot(subject, spot, blame)?
            {
                return Ok(Some(suspect));
            }
        }
        Ok(None)
    }

    fn place_anywhere(
        &mut self,
        subject: usize,
        blame: &mut Blame,
    ) -> Result<Option<Suspect>, Halt> {
        let (excluder, depth) = (self.excluder, self.spots.len());
        if self.holders.is_empty() {
            self.holders.resize(excluder.fixpoint.closures.len(), 0);
            excluder.fixpoint.sites.ids().for_each(|site| {
                self.holders[excluder.fixpoint.theta(site).index()] +=
                    excluder.ground.spots_in(site)
            });
        }
        // For each θ that leaves a bad case, how many of its spots are still to try.
        let mut untried = HashMap::new();
        for theta in excluder.thetas_of(self.pattern.kinds[subject]) {
            if self.narrow(subject, theta)? {
                untried.insert(theta, self.holders[theta.index()]);
            }
        }
        let spots: Box<dyn Iterator<Item = Spot>> =
            match excluder.ground.representatives().filter(|_| depth == 0) {
                Some(few) => Box::new(few.into_iter()),
                None => Box::new((0..excluder.ground.spots()).map(Spot::at)),
            };
        for spot in spots {
            if untried.is_empty() {
                break;
            }
            self.count_candidate()?;
            let theta = self.theta(spot);
            let Some(left) = untried.get_mut(&theta) else { continue };
            self.narrow(subject, theta)?;
            blame.0[depth] = false;
            if let Some(suspect) = self.try_spot(subject, spot, blame)? {
                return Ok(Some(suspect));
            }
            *left -= 1;
            // A node with no neighbour in the pattern that stood in nobody's way has failed for its θ.
            if *left == 0 || (!blame.0[depth] && self.pattern.neighbours(subject).count() == 0) {
                untried.remove(&theta);
            }
        }
        Ok(None)
    }

    fn try_spot(
        &mut self,
        subject: usize,
        spot: Spot,
        blame: &mut Blame,
    ) -> Result<Option<Suspect>, Halt> {
        let (ground, depth) = (self.excluder.ground, self.spots.len());
        let mut fits = true;
        for at in 0..depth {
            let boundary = self.pattern.boundaries[self.order[at]][subject];
            if ground.crowds_out(&self.spots, spot, self.spots[at])
                || !ground.relates(&self.contacts[at], boundary, spot)
            {
                (blame.0[at], blame.0[depth], fits) = (true, true, false);
            }
        }
        if !fits {
            return Ok(None);
        }
        let contacts =
            if depth + 1 < self.order.len() { ground.contacts(spot)? } else { Vec::new() };
        self.meter.step(contacts.len())?;
        self.spots.push(spot);
        self.contacts.push(contacts);
        let found = self.place(blame);
        self.spots.pop();
        self.contacts.pop();
        found
    }

    /// With every node placed, tells each one's neighbours apart by their bundles too.
    fn confirm(&mut self) -> Result<Option<Suspect>, Halt> {
        let (fixpoint, ground) = (self.excluder.fixpoint, self.excluder.ground);
        let mut spots = self.spots.clone();
        self.order.iter().zip(&self.spots).for_each(|(&subject, &spot)| spots[subject] = spot);
        let wide = self.cast.clone();
        for (subject, &spot) in spots.iter().enumerate() {
            let site = ground.site(spot);
            let bundles = |(other, boundary): (usize, _)| {
                let in_arc = fixpoint.sites.in_arc(site, boundary, ground.site(spots[other]));
                fixpoint.bundles(site, in_arc.expect("a neighbour has an arc"))
            };
            let casting = Casting {
                theta: Some(fixpoint.theta(site)),
                bundles: self.pattern.neighbours(subject).map(bundles).collect(),
            };
            self.cast[subject] =
                self.projections.projection(self.pattern, subject, &casting, self.meter)?;
        }
        let facts = if self.is_bad()? {
            self.projections.bad_case(self.pattern, &self.cast, self.meter)?
        } else {
            None
        };
        self.cast = wide;
        Ok(facts.map(|facts| Suspect { spots, facts }))
    }
}
