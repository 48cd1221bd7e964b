//! The bits of a state that a rule or a property depends on.

use splitinv_ir::{
    Among, Binder, CellId, End, Expr, Interpreter, KindId, Link, Owner, Place, Position, Rule,
    Stmt, Subject,
};

use super::memo::MemoId;
use super::window::{Address, Window, WindowId};
use crate::sorted::Arrange;

/// Footprints that have no more bits than this between them share one look-up.
pub(super) const FEW_BITS: u32 = 16;
/// So does a wider footprint with others that add no more than this to it.
const SPARE_BITS: u32 = 4;
/// How many of the latest bundles a footprint tries to join.
const BUNDLES_TRIED: usize = 16;

/// Each place that some code reads or stores.
#[derive(Clone, Debug, Default)]
pub(super) struct Places(Vec<Place>);

impl Places {
    pub fn of(expr: &Expr) -> Self {
        let mut places = Self::default();
        expr.walk(&mut |expr| places.note(expr));
        places.without_repeats()
    }

    /// A store counts too, as the bits that it flips depend on what the cell held.
    pub fn of_rule(rule: &Rule) -> Self {
        let mut places = Self::default();
        rule.walk(&mut |expr| places.note(expr));
        for parameter in rule.parameters {
            let mut walk = |expr: &Expr| expr.walk(&mut |expr| places.note(expr));
            match parameter.among {
                Among::All => {}
                Among::Held(slots) => slots.iter().for_each(walk),
                Among::Between(start, end) => [start, end].into_iter().for_each(&mut walk),
            }
        }
        for statement in rule.body {
            statement.each(&mut |statement| {
                if let Stmt::Store(place, _) = statement {
                    places.0.push(*place);
                }
            });
        }
        places.without_repeats()
    }

    fn note(&mut self, expr: &Expr) {
        if let Expr::Read(place) = expr {
            self.0.push(*place);
        }
    }

    fn without_repeats(mut self) -> Self {
        self.0.arrange_by(|place| {
            let owner = match place.owner {
                Owner::Shared => (0, Subject::ME),
                Owner::Node(subject) => (1, subject),
                Owner::Link(link) => (2, link.subject),
                Owner::End(link, End::Near) => (3, link.subject),
                Owner::End(link, End::Far) => (4, link.subject),
                Owner::Peer(link) => (5, link.subject),
            };
            (owner, place.owner.link().map(|link| (link.port, link.binder)), place.cell)
        });
        self.0.dedup();
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = &Place> {
        self.0.iter()
    }

    /// The same places in one node's rule, where `level[id]` is one cell if `id` never changes.
    pub fn narrowed(&self, window: &Window, kind: KindId, interpreter: &mut Interpreter) -> Self {
        let frame = &window.frame_map.frame;
        let may_change = |expr: &Expr| match *expr {
            Expr::Read(Place { owner: owner @ Owner::Node(_), cell, offset: None }) => {
                window.field(frame.address(owner, Link::default(), cell) as Address).bits > 0
            }
            Expr::Int(_) | Expr::Nodes | Expr::Binary(..) | Expr::InBounds(..) => false,
            _ => true,
        };
        let narrow = |place: &Place| {
            let offset = place.offset.filter(|offset| !offset.expr.contains(&may_change));
            match offset.and_then(|it| interpreter.observe(kind, it.expr, frame).ok()?.exact()) {
                Some(at) => {
                    Place { cell: CellId(place.cell.0 + at as u16), offset: None, ..*place }
                }
                None => *place,
            }
        };
        Self(self.0.iter().map(narrow).collect())
    }

    /// The cells that the places may name, where each subject may be any of its `positions`, and
    /// each binder but the `bound` one any link at its port. Like nodes list theirs in like order.
    pub fn addresses<I: IntoIterator<Item = Position>>(
        &self,
        window: &Window,
        positions: impl Fn(Subject) -> I,
        bound: Option<(Binder, Link)>,
    ) -> Vec<Address> {
        let (frame, mut addresses) = (&window.frame_map.frame, Vec::new());
        for place in &self.0 {
            let mut add = |position, link| {
                let first = frame.address_at(position, place.owner, link, place.cell);
                addresses.extend((first..first + place.cells().len()).map(|at| at as Address));
            };
            match (place.owner, place.owner.link()) {
                (Owner::Node(subject), _) => {
                    positions(subject).into_iter().for_each(|it| add(it, Link::default()));
                }
                (_, None) => add(Position(0), Link::default()),
                (_, Some(through)) => {
                    for position in positions(through.subject) {
                        match bound.filter(|bound| Some(bound.0) == through.binder) {
                            Some((_, link)) => add(position, link),
                            None => (frame.port(position, through.port).iter())
                                .for_each(|&slot| add(position, Link::at(slot))),
                        }
                    }
                }
            }
        }
        addresses
    }
}

/// Sorts addresses, and drops the repeats and the cells that never change.
pub(super) fn varying(window: &Window, mut addresses: Vec<Address>) -> Vec<Address> {
    addresses.retain(|&address| window.field(address).bits > 0);
    addresses.arrange();
    addresses.dedup();
    addresses
}

/// Some bits of a state: each word that has any, in ascending order, with its mask.
#[derive(Clone, Debug, Default)]
pub(super) struct Footprint(Vec<(usize, u32)>);

impl Footprint {
    pub fn of(window: &Window, addresses: &[Address]) -> Self {
        let masks = addresses.iter().flat_map(|&address| {
            let field = window.field(address);
            (field.word()..).zip(field.spread(field.mask()))
        });
        Self::default().with(masks.filter(|&(_, mask)| mask != 0))
    }

    pub fn with(mut self, more: impl IntoIterator<Item = (usize, u32)>) -> Self {
        self.0.extend(more);
        self.0.arrange();
        self.0.dedup_by(|later, kept| {
            kept.1 |= if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        self
    }

    #[inline]
    pub fn words(&self) -> &[(usize, u32)] {
        &self.0
    }

    pub fn bits(&self) -> u32 {
        self.0.iter().map(|word| word.1.count_ones()).sum()
    }

    /// How many of another's bits this lacks.
    fn lacks(&self, other: &Self) -> u32 {
        let held = |word| self.position(word).map_or(0, |at| self.0[at].1);
        other.0.iter().map(|&(word, mask)| (mask & !held(word)).count_ones()).sum()
    }

    #[inline]
    pub fn position(&self, word: usize) -> Option<usize> {
        self.0.binary_search_by_key(&word, |it| it.0).ok()
    }

    /// Flips the bits of a difference, which has one word for each of these.
    #[inline]
    pub fn apply(&self, difference: &[u32], state: &mut [u32]) {
        self.0.iter().zip(difference).for_each(|(word, bits)| state[word.0] ^= bits);
    }
}

/// Things that are worked out together, and remembered by the value of their one footprint.
#[derive(Debug)]
pub(super) struct Bundle<T> {
    pub memo: MemoId,
    pub footprint: Footprint,
    pub members: Vec<T>,
}

/// Hands out the numbers of one search's windows and memos.
#[derive(Clone, Debug, Default)]
pub(super) struct Counters {
    windows: u64,
    memos: u32,
}

impl Counters {
    pub fn window(&mut self) -> WindowId {
        self.windows += 1;
        WindowId(self.windows - 1)
    }

    pub fn alone<T>(&mut self, footprint: Footprint, members: Vec<T>) -> Bundle<T> {
        self.memos += 1;
        Bundle { memo: MemoId(self.memos - 1), footprint, members }
    }

    /// Bundles things so that there are few look-ups, each among few values.
    pub fn bundle<T>(&mut self, mut things: Vec<(Footprint, T)>) -> Vec<Bundle<T>> {
        things.arrange_by(|thing| std::cmp::Reverse(thing.0.bits()));
        // Each bundle, with how many more bits it may take.
        let mut bundles: Vec<(Bundle<T>, u32)> = Vec::new();
        for (footprint, thing) in things {
            let latest = bundles.iter_mut().rev().take(BUNDLES_TRIED);
            let fitting = latest
                .map(|(bundle, room)| (bundle.footprint.lacks(&footprint), bundle, room))
                .filter(|(added, _, room)| added <= room);
            match fitting.min_by_key(|it| it.0) {
                Some((added, bundle, room)) => {
                    *room -= added;
                    bundle.footprint = std::mem::take(&mut bundle.footprint).with(footprint.0);
                    bundle.members.push(thing);
                }
                None => {
                    let room = FEW_BITS.saturating_sub(footprint.bits()).max(SPARE_BITS);
                    bundles.push((self.alone(footprint, vec![thing]), room));
                }
            }
        }
        bundles.into_iter().map(|it| it.0).collect()
    }
}
