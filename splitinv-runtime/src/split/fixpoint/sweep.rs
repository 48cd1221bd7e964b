//! Passes guarantees from site to site until none grows.
//!
//! Any fair order of updates reaches the same least fixpoint, so workers run side by side, each
//! over its own run of sites. A worker that tells another's site something new wakes it between
//! passes. That barrier is all the ordering that the board needs, so its accesses are relaxed.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::closures::{Closures, GuaranteeId, SolutionId};
use crate::budget::Halt;
use crate::budget::intern::{Entry, Id, Interner};
use crate::split::sites::{SiteId, Sites};

/// How many sites a worker updates between two looks at the budget.
const STRIDE: usize = 1 << 14;

/// A guarantee that one site writes and one reads.
#[derive(Debug, Default)]
pub(super) struct Notice(AtomicU32);

impl Notice {
    #[inline]
    pub fn get(&self) -> GuaranteeId {
        GuaranteeId(self.0.load(Relaxed))
    }

    #[inline]
    pub fn set(&self, guarantee: GuaranteeId) {
        self.0.store(guarantee.0, Relaxed);
    }
}

pub(super) struct Board {
    /// What each arc brings its site.
    inbox: Vec<Notice>,
    /// What each site guarantees to its strangers, and hears from them. Empty without `shared`.
    pub to_strangers: Vec<Notice>,
    pub from_strangers: Vec<Notice>,
}

impl Board {
    pub fn new(sites: &Sites, has_strangers: bool) -> Self {
        // No value is read before it is written. One that is not 0 has the pages mapped now.
        let notices = |count| (0..count).map(|_| Notice(AtomicU32::new(u32::MAX))).collect();
        let strangers = if has_strangers { sites.len() } else { 0 };
        Self {
            inbox: notices(sites.sources.len()),
            to_strangers: notices(strangers),
            from_strangers: notices(strangers),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pass {
    /// Every site says what it does before it has heard anything.
    Opening,
    /// Every site takes in what it has heard, and then those that are woken do.
    Everyone,
    Woken,
}

/// What the workers of one pass have in common.
pub(super) struct Sweep<'a> {
    pub sites: &'a Sites,
    pub board: &'a Board,
    pub closures: Mutex<&'a mut Closures>,
}

impl<'a> Sweep<'a> {
    fn closures(&self) -> MutexGuard<'_, &'a mut Closures> {
        self.closures.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A worker's own copy of the solutions that it has asked for, which it reads without a lock.
struct Memo {
    keys: Interner<Entry>,
    entries: Vec<Answer>,
    says: Vec<GuaranteeId>,
    /// The last question: a base, and what it heard. Neighbouring sites mostly ask the same.
    key: Vec<u32>,
    answer: Answer,
}

#[derive(Clone, Copy, Default)]
struct Answer {
    solution: SolutionId,
    /// Where its guarantees begin in `says`.
    says: usize,
    /// True if the guarantees have not grown since the first pass, so no neighbour needs waking.
    quiet: bool,
}

impl Memo {
    /// Answers the question in `key`.
    #[inline(never)]
    fn ask(&mut self, sweep: &Sweep<'_>) -> Result<(), Halt> {
        if let Some(entry) = self.keys.find(&self.key) {
            self.answer = self.entries[entry.index()];
            return Ok(());
        }
        let (mut closures, in_arcs) = (sweep.closures(), self.key.len() - 1);
        let solution = closures.solve(sweep.sites, &self.key)?;
        let entry = self.keys.push(&self.key);
        self.key[1..].fill(GuaranteeId::NOTHING.0);
        let opening = closures.solve(sweep.sites, &self.key)?;
        self.key.copy_from_slice(self.keys.get(entry));
        let quiet = closures.says(solution, in_arcs).eq(closures.says(opening, in_arcs));
        self.answer = Answer { solution, says: self.says.len(), quiet };
        self.says.extend(closures.says(solution, in_arcs));
        self.entries.push(self.answer);
        Ok(())
    }
}

/// Kept a cache line apart from the next, as each is written all the time.
#[repr(align(128))]
pub(super) struct Worker {
    range: Range<usize>,
    solutions: Vec<SolutionId>,
    is_waiting: Vec<bool>,
    queue: VecDeque<SiteId>,
    /// Other workers' sites that have news.
    outbox: Vec<SiteId>,
    memo: Memo,
}

impl Worker {
    pub fn divide(sites: &Sites, parts: usize) -> Vec<Self> {
        let share = sites.len().div_ceil(parts);
        let most_in_arcs = sites.bases.iter().map(|base| base.in_arcs.len()).max().unwrap_or(0);
        let worker = |start: usize| {
            let range = start..sites.len().min(start + share);
            let memo = Memo {
                keys: Interner::with_capacity(1 << 9, 1 << 15),
                entries: Vec::with_capacity(1 << 9),
                says: Vec::with_capacity(1 << 15),
                // A cache line of its own, too.
                key: Vec::with_capacity(most_in_arcs + 64),
                answer: Answer::default(),
            };
            Self {
                solutions: vec![SolutionId(u32::MAX); range.len()],
                is_waiting: vec![false; range.len()],
                queue: VecDeque::with_capacity(range.len()),
                outbox: Vec::with_capacity(if parts > 1 { 1 << 15 } else { 0 }),
                range,
                memo,
            }
        };
        (0..sites.len()).step_by(share).map(worker).collect()
    }

    pub fn clear(&mut self) {
        self.queue
            .drain(..)
            .for_each(|site| self.is_waiting[site.index() - self.range.start] = false);
        self.outbox.clear();
        self.memo.keys.clear();
        self.memo.entries.clear();
        self.memo.says.clear();
        self.memo.key.clear();
    }

    pub fn waiting(&self) -> usize {
        self.queue.len()
    }

    pub fn solutions(&self) -> &[SolutionId] {
        &self.solutions
    }

    #[inline]
    fn owner(workers: &[Self], site: SiteId) -> usize {
        if workers.len() == 1 { 0 } else { site.index() / workers[0].range.len() }
    }

    #[inline]
    pub fn solution(workers: &[Self], site: SiteId) -> SolutionId {
        let worker = &workers[Self::owner(workers, site)];
        worker.solutions[site.index() - worker.range.start]
    }

    #[inline]
    pub fn wake(workers: &mut [Self], site: SiteId) {
        workers[Self::owner(workers, site)].enqueue(site);
    }

    /// Wakes the sites that other workers had news for.
    pub fn deliver(workers: &mut [Self]) {
        for at in 0..workers.len() {
            while let Some(site) = workers[at].outbox.pop() {
                Self::wake(workers, site);
            }
        }
    }

    #[inline]
    fn enqueue(&mut self, site: SiteId) {
        if !std::mem::replace(&mut self.is_waiting[site.index() - self.range.start], true) {
            self.queue.push_back(site);
        }
    }

    pub fn run(&mut self, sweep: &Sweep<'_>, pass: Pass) -> Result<(), Halt> {
        let account = |sites: usize| sweep.closures().space.meter().step(sites / 64);
        let end = self.range.end;
        for start in self.range.clone().step_by(STRIDE).take_while(|_| pass != Pass::Woken) {
            let stride = start..end.min(start + STRIDE);
            account(stride.len())?;
            match pass {
                Pass::Opening => self.open(sweep, stride)?,
                _ => stride.into_iter().try_for_each(|site| self.update(sweep, site, site + 1))?,
            }
        }
        while !self.queue.is_empty() {
            let stride = self.queue.len().min(STRIDE);
            for _ in 0..stride {
                let site = self.queue.pop_front().expect("the queue has a stride of sites").index();
                self.is_waiting[site - self.range.start] = false;
                self.update(sweep, site, end)?;
            }
            account(64 + stride)?;
        }
        Ok(())
    }

    fn open(&mut self, sweep: &Sweep<'_>, stride: Range<usize>) -> Result<(), Halt> {
        let Sweep { sites, board, .. } = *sweep;
        let mut site = stride.start;
        for alike in sites.base_of[stride].chunk_by(|a, b| a == b) {
            let (run, degree) = (site..site + alike.len(), sites.arcs(SiteId::at(site)).len());
            self.memo.key.clear();
            self.memo.key.push(alike[0].0);
            self.memo.key.resize(
                1 + degree + usize::from(!board.to_strangers.is_empty()),
                GuaranteeId::NOTHING.0,
            );
            self.memo.ask(sweep)?;

            let says = &self.memo.says[self.memo.answer.says..];
            let backs = &sites.backs
                [sites.first_arc[run.start] as usize..sites.first_arc[run.end] as usize];
            for backs in backs.chunks_exact(degree.max(1)) {
                backs
                    .iter()
                    .zip(says)
                    .for_each(|(back, &says)| board.inbox[back.index()].set(says));
            }
            board
                .to_strangers
                .get(run.clone())
                .into_iter()
                .flatten()
                .for_each(|notice| notice.set(says[degree]));
            site = run.end;
        }
        Ok(())
    }

    /// Brings one site up to date. The worker's sites from `ahead` on are still to come in this pass.
    #[inline(always)]
    fn update(&mut self, sweep: &Sweep<'_>, site: usize, ahead: usize) -> Result<(), Halt> {
        let Sweep { sites, board, .. } = *sweep;
        let (arcs, base) = (sites.arcs(SiteId::at(site)), sites.base_of[site].0);
        let (inbox, strangers) = (&board.inbox[arcs.clone()], board.from_strangers.get(site));
        let key = &mut self.memo.key;
        let is_same = key.first() == Some(&base)
            && inbox.iter().zip(&key[1..]).all(|(notice, &last)| notice.get().0 == last)
            && strangers.is_none_or(|notice| key.last() == Some(&notice.get().0));
        if !is_same {
            key.clear();
            key.push(base);
            key.extend(inbox.iter().chain(strangers).map(|notice| notice.get().0));
            self.memo.ask(sweep)?;
        }
        self.solutions[site - self.range.start] = self.memo.answer.solution;
        if !self.memo.answer.quiet {
            self.tell(sweep, site, arcs, ahead);
        }
        Ok(())
    }

    #[inline]
    fn tell(&mut self, sweep: &Sweep<'_>, site: usize, arcs: Range<usize>, ahead: usize) {
        let Sweep { sites, board, .. } = *sweep;
        let first = self.memo.answer.says;
        if let Some(notice) = board.to_strangers.get(site) {
            notice.set(self.memo.says[first + arcs.len()]);
        }
        for (arc, at) in arcs.zip(first..) {
            let (notice, says) = (&board.inbox[sites.backs[arc].index()], self.memo.says[at]);
            if notice.get() != says {
                notice.set(says);
                let listener = sites.sources[arc];
                if !self.range.contains(&listener.index()) {
                    self.outbox.push(listener);
                } else if listener.index() < ahead {
                    self.enqueue(listener);
                }
            }
        }
    }
}
