//! Tries a property that counts over the whole network, on what the censuses say of those counts.
//!
//! `Worker.count(|w| w.phase == Eating) <= 5` has six witnesses, too many for a join. But suppose that
//! θ has a census of the workers with `phase == Eating`. Beside each value of `shared`, every state
//! that the fold counts is then one that the census counts, and the reverse, so the fold equals the
//! census. In general the censuses give bounds on a fold, and the property is tried on all between.

use std::collections::BTreeMap;

use splitinv_ir::{
    Code, Copies, Expr, Frame, Interpreter, KindId, Owner, PortId, Slot, Spec, Subject, advance,
};

use super::{Excluder, Suspect, facts};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::sorted::{Arrange, SortedSet};
use crate::split::local::{Census, Holder, Layout, Local, Predicate};
use crate::split::sites::Count;
use crate::split::whole::{Tallies, Tally};

/// Past this many values for one count, it is taken to have no upper bound.
const MOST_VALUES: u32 = 1 << 8;

/// For the nodes or links beside one value of `shared`: the censuses that count one, and whether the
/// fold does.
type Sightings = SortedSet<(Vec<usize>, bool)>;

/// `shared` and the censuses, in a form that is the same for every node.
fn common_view(layout: &Layout, cells: &[Code]) -> Vec<Code> {
    layout.shared.iter().zip(cells).map(|(cell, &code)| cell.rename(code, |_| 0)).collect()
}

impl Excluder<'_> {
    /// A bad case that the censuses allow, if there is one.
    pub(super) fn suspect_by_tallies(
        &self,
        tallies: &Tallies,
        meter: &mut Meter,
    ) -> Result<Option<Suspect>, Halt> {
        let (layout, closures) = (self.fixpoint.layout(), &self.fixpoint.closures);
        let firsts = self.ground.thetas_of_first_node(self.fixpoint);
        let (mut facts, mut sightings) = (SortedSet::new(), Vec::new());
        for tally in &tallies.folds {
            sightings.push(self.sight(tally, &mut facts, meter)?);
        }
        let spots = firsts.iter().take(1).map(|first| self.ground.spot(first.1)).collect();
        let suspect = Suspect { spots, facts: facts.into_iter().collect() };
        let Some(sightings) = sightings.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(Some(suspect));
        };

        let states = firsts.iter().flat_map(|&(theta, _)| {
            let shared =
                move |&state| &closures.shape(theta).surroundings(state)[..layout.shared.len()];
            closures.states(theta).iter().map(shared)
        });
        let (mut interpreter, mut frame) = (Interpreter::new(layout.spec), Frame::default());
        for shared in states.collect::<SortedSet<_>>() {
            let (view, none) = (common_view(layout, shared), Sightings::new());
            let bounds = tallies.folds.iter().zip(&sightings).map(|(tally, sightings)| {
                let (totals, seen) =
                    (&shared[layout.censuses()], sightings.get(&view).unwrap_or(&none));
                bounds(&layout.auxiliary.censuses, totals, seen, self.population(tally.holder))
            });
            let bounds: Vec<_> = bounds.collect();
            // No state of the network has this `shared`, if the bounds on one of its counts cross.
            if bounds.iter().any(|count| !count.reaches(count.least)) {
                continue;
            }
            let spread = |at: usize| {
                bounds[at].most.map(|most| most - bounds[at].least).filter(|&it| it < MOST_VALUES)
            };
            let mut excess = vec![0; bounds.len()];
            loop {
                meter.step(4 + bounds.len())?;
                load_shared(layout, shared, &mut frame);
                frame.push_node(KindId(0), 0);
                for (at, (count, excess)) in bounds.iter().zip(&excess).enumerate() {
                    let copies = Copies { least: count.least + excess, open: spread(at).is_none() };
                    let slot = frame.push_slot(slot(0, 0, copies));
                    frame.attach(Subject(0), PortId(at as u16), slot);
                }
                if interpreter.hits(&tallies.outer, &frame) {
                    return Ok(Some(suspect));
                }
                if !advance(&mut excess, |at| spread(at).unwrap_or(0) + 1) {
                    break;
                }
            }
        }
        Ok(None)
    }

    fn population(&self, holder: Holder) -> Count {
        let totals = &self.fixpoint.sites.totals;
        match holder {
            Holder::Link(link) => totals.links[link.index()],
            Holder::Node(kind) => {
                let cohorts = totals.cohorts.iter().filter(|cohort| cohort.kind == kind);
                cohorts.fold(Count::ZERO, |sum, cohort| sum + cohort.size)
            }
        }
    }

    /// The sightings for each common view of `shared`. `None` if the fold may fault.
    fn sight(
        &self,
        tally: &Tally,
        clues: &mut SortedSet<Predicate>,
        meter: &mut Meter,
    ) -> Result<Option<BTreeMap<Vec<Code>, Sightings>>, Halt> {
        let (layout, closures) = (self.fixpoint.layout(), &self.fixpoint.closures);
        let (mut interpreter, mut frame) = (Interpreter::new(layout.spec), Frame::default());
        let (mut sightings, mut local) = (BTreeMap::<_, Sightings>::new(), Local::default());
        for &(kind, port, test) in &tally.tests {
            let is_read = cells_read(layout.spec, tally.holder, &test);
            for theta in self.thetas_of(kind) {
                let shape = closures.shape(theta);
                for &state in closures.states(theta) {
                    shape.decode(layout, state, &mut local);
                    let links =
                        local.links(layout, &shape.geometry).filter(|it| Some(it.0.port) == port);
                    let node = port.is_none().then_some((shape.geometry.own.start, 0));
                    for (start, end_width) in
                        links.map(|it| (it.1, it.0.record.end_width)).chain(node)
                    {
                        meter.step(8)?;
                        if let Some(port) = port {
                            load_shared(layout, &local.cells, &mut frame);
                            frame.push_node(kind, shape.geometry.own.start as u32);
                            let slot = frame.push_slot(slot(start as u32, end_width, Copies::ONE));
                            frame.attach(Subject(0), port, slot);
                        } else {
                            local.load(layout, &shape.geometry, &mut frame);
                        }
                        let Some(truths) = truths(&mut interpreter, kind, &test, &frame) else {
                            return Ok(None);
                        };
                        let cells = &local.cells[start..][..is_read.len()];
                        let censuses = layout.auxiliary.censuses.iter().map(|it| &it.predicate);
                        let counts_it = |(_, it): &(usize, &Predicate)| {
                            it.holder == tally.holder && it.holds(layout.spec, cells)
                        };
                        let censuses: Vec<_> =
                            censuses.enumerate().filter(counts_it).map(|it| it.0).collect();
                        let seen = sightings.entry(common_view(layout, &local.cells)).or_default();
                        for truth in [false, true].into_iter().filter(|&it| truths[usize::from(it)])
                        {
                            if seen.insert((censuses.clone(), truth)) {
                                meter.claim(
                                    160 + 8 * (censuses.len() + layout.shared.len()) as u64,
                                )?;
                            }
                        }
                        if truths[1] && port.is_none() {
                            clues.extend(facts(kind, cells, &is_read));
                        }
                    }
                }
            }
        }
        Ok(Some(sightings))
    }
}

/// Bounds on a fold, where the censuses have these totals.
fn bounds(censuses: &[Census], totals: &[Code], seen: &Sightings, population: Count) -> Count {
    let with = |truth: bool| seen.iter().filter(move |it| it.1 == truth).map(|it| &it.0);
    // From above: censuses below their caps that between them count all that the fold counts.
    let mut cover = Some(Vec::new());
    for counted_by in with(true) {
        let is_exact = |&&census: &&usize| totals[census] < censuses[census].cap;
        let best = counted_by.iter().filter(is_exact).min_by_key(|&&census| totals[census]);
        cover = cover.zip(best).map(|(mut cover, &best): (Vec<usize>, _)| {
            cover.extend((!counted_by.iter().any(|it| cover.contains(it))).then_some(best));
            cover
        });
    }
    // From below: censuses that count nothing else, and nothing twice.
    let mut apart = Vec::new();
    let mut inside: Vec<_> =
        with(true).flatten().copied().filter(|it| with(false).all(|by| !by.contains(it))).collect();
    inside.arrange_by(|&census| std::cmp::Reverse(totals[census]));
    for census in inside {
        let overlaps =
            |by: &Vec<usize>| by.contains(&census) && by.iter().any(|it| apart.contains(it));
        apart.extend((!with(true).any(overlaps)).then_some(census));
    }
    let sum = |chosen: Vec<usize>| chosen.into_iter().map(|census| totals[census]).sum::<u32>();
    let everyone = if with(false).next().is_none() { population.least } else { 0 };
    Count {
        least: sum(apart).max(everyone),
        most: cover.map(sum).into_iter().chain(population.most).min(),
    }
}

/// Whether a test can be false, and whether it can be true. `None` if it can fault.
fn truths(
    interpreter: &mut Interpreter,
    kind: KindId,
    test: &Expr,
    frame: &Frame,
) -> Option<[bool; 2]> {
    let mut truths = [false; 2];
    for _ in 0..splitinv_ir::MOST_RUNS {
        let Ok(value) = interpreter.observe(kind, test, frame) else { break };
        truths[usize::from(value.low != 0)] = true;
        if !interpreter.next_run() {
            return Some(truths);
        }
    }
    interpreter.abandon_runs();
    None
}

fn load_shared(layout: &Layout, cells: &[Code], frame: &mut Frame) {
    frame.clear();
    frame.network_size = layout.size;
    frame.push_cells(cells.iter().copied());
}

fn slot(cells: u32, end_width: u16, copies: Copies) -> Slot {
    Slot { cells, peer_cells: 0, peer: 1, first: 0, end_width, copies }
}

/// For each cell of the holder, whether it is one of a node's that the test reads.
fn cells_read(spec: &'static Spec, holder: Holder, test: &Expr) -> Vec<bool> {
    let mut is_read = vec![false; holder.record(spec).cells.len()];
    test.walk(&mut |expr| {
        if let Expr::Read(place @ splitinv_ir::Place { owner: Owner::Node(_), .. }) = expr {
            is_read[place.cells()].fill(true);
        }
    });
    is_read
}
