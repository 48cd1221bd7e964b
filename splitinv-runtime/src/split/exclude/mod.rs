//! Whether θ excludes a property's bad case.
//!
//! Tuples are never listed. The property is tried once for each *pattern* of adjacency among its
//! nodes, on the union of all θs of each kind. That settles most properties that hold. Only where
//! a pattern shows the bad case is the network searched for nodes that fit it, with their own θs.
//!
//! Take `!(a.phase == Eating && b.phase == Eating)` on a ring. There are three patterns: `b` on the
//! left of `a`, on its right, and a stranger. For the first, θ is *projected* on `phase` and the fork
//! between them, and the two projections are *joined* on that fork. One eating philosopher sees it as
//! its own and so does the other, so no two such states agree. Strangers have nothing to agree on, so
//! that pattern shows the bad case, and is *realised* by nodes 0 and 2.

mod ground;
mod join;
mod pattern;
mod project;
mod projection;
mod realise;
mod sieve;
mod tally;

pub(crate) use ground::{Ground, Spot};
use pattern::Pattern;
use projection::Projections;
use realise::Realiser;
use splitinv_ir::{CellId, Code, Expr, KindId, Owner, Property, RuleId};

use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::split::fixpoint::{ClosureId, Fixpoint};
use crate::split::local::{Holder, Predicate};
use crate::split::sites::SiteId;
use crate::split::whole::Rewritten;

/// A bad case that θ allows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Suspect {
    /// One for each of the property's nodes.
    pub spots: Vec<Spot>,
    /// What the bad case reads of those nodes' own variables, a cell at a time.
    pub facts: Vec<Predicate>,
}

fn facts(kind: KindId, own: &[Code], is_read: &[bool]) -> impl Iterator<Item = Predicate> {
    let cells = (0..).map(CellId).zip(own).filter(|(cell, _)| is_read[cell.index()]);
    cells.map(move |(cell, &code)| Predicate {
        holder: Holder::Node(kind),
        tests: vec![(cell, code)],
    })
}

/// A solved fixpoint, and the network that it speaks of.
pub(crate) struct Excluder<'a> {
    fixpoint: &'a Fixpoint,
    ground: Ground<'a>,
    /// Each different θ, with the first site that has it.
    thetas: Vec<(ClosureId, SiteId)>,
}

impl<'a> Excluder<'a> {
    pub fn new(fixpoint: &'a Fixpoint, ground: Ground<'a>) -> Self {
        Self { fixpoint, ground, thetas: fixpoint.thetas() }
    }

    fn thetas_of(&self, kind: KindId) -> impl Iterator<Item = ClosureId> {
        self.thetas
            .iter()
            .filter(move |(_, site)| self.fixpoint.sites.kind(*site) == kind)
            .map(|theta| theta.0)
    }

    /// A bad case of the property that θ allows, if there is one.
    pub fn suspect(
        &self,
        property: &'static Property,
        meter: &mut Meter,
    ) -> Result<Option<Suspect>, Halt> {
        if property.is_global() {
            return self.suspect_in_whole(property, meter);
        }
        let mut projections = Projections::new(self, property, meter)?;
        if property.subjects.is_empty() {
            for (theta, site) in self.ground.thetas_of_first_node(self.fixpoint) {
                if projections.alone(theta, meter)? {
                    return Ok(Some(Suspect {
                        spots: vec![self.ground.spot(site)],
                        facts: Vec::new(),
                    }));
                }
            }
            return Ok(None);
        }
        let mut found = None;
        Pattern::each(self, property, meter, &mut |pattern, meter| {
            found = Realiser::new(self, &mut projections, pattern, meter).run()?;
            Ok(found.is_some())
        })?;
        Ok(found)
    }

    /// The first bad case of any of these properties that θ allows.
    pub fn suspect_among(
        &self,
        properties: &'static [Property],
        meter: &mut Meter,
    ) -> Result<Option<Suspect>, Halt> {
        properties.iter().find_map(|it| self.suspect(it, meter).transpose()).transpose()
    }

    fn suspect_in_whole(
        &self,
        property: &'static Property,
        meter: &mut Meter,
    ) -> Result<Option<Suspect>, Halt> {
        let Rewritten { forms, tallies } = Rewritten::of(self.fixpoint.sites.spec, property);
        let local = match forms.map(|forms| self.suspect_among(forms, meter)).transpose()? {
            Some(None) => return Ok(None),
            local => local.flatten(),
        };
        let Some(tallies) = tallies else {
            return local.map(Some).ok_or(Limit::WholeNetwork.into());
        };
        Ok(self.suspect_by_tallies(tallies, meter)?.map(|mut counted| match local {
            Some(mut local) => {
                local.facts.append(&mut counted.facts);
                local
            }
            None => counted,
        }))
    }

    /// A state of θ that has a faulting step, if there is one, and the rule.
    pub fn fault(&self) -> Option<(Suspect, KindId, RuleId)> {
        let (closures, layout) = (&self.fixpoint.closures, self.fixpoint.layout());
        self.thetas.iter().find_map(|&(theta, site)| {
            let shape = Some(closures.shape(theta)).filter(|shape| shape.has_faults)?;
            let faulting = |&state| Some((state, shape.steps(state).faulting().next()?));
            let (state, rule) = closures.states(theta).iter().find_map(faulting)?;
            let (kind, own) = (shape.geometry.kind, shape.own(state));
            let mut is_read = vec![false; own.len()];
            layout.spec.rule(kind, rule).walk(&mut |expr| {
                if let Expr::Read(place) = expr
                    && matches!(place.owner, Owner::Node(_))
                {
                    is_read[place.cells()].fill(true);
                }
            });
            Some((
                Suspect {
                    spots: vec![self.ground.spot(site)],
                    facts: facts(kind, own, &is_read).collect(),
                },
                kind,
                rule,
            ))
        })
    }

    /// For each kind that has a node, the rules that are enabled in no state of θ.
    pub fn dead_rules(&self) -> Vec<(KindId, RuleId)> {
        let (closures, mut dead) = (&self.fixpoint.closures, Vec::new());
        for (kind, declared) in (0..).map(KindId).zip(self.fixpoint.sites.spec.kinds) {
            let mut unseen: Vec<_> = (0..declared.rules.len() as u16).map(RuleId).collect();
            let steps = self.thetas_of(kind).flat_map(|theta| {
                closures.states(theta).iter().map(move |&state| closures.shape(theta).steps(state))
            });
            for steps in steps {
                unseen.retain(|&rule| steps.enabled().all(|enabled| enabled != rule));
                if unseen.is_empty() {
                    break;
                }
            }
            dead.extend(
                unseen
                    .into_iter()
                    .filter(|_| self.thetas_of(kind).next().is_some())
                    .map(|rule| (kind, rule)),
            );
        }
        dead
    }
}
