//! Numbers the values of a type that holds no `Pid`, from 0 and without gaps.
//!
//! A *rank* lets one cell hold a whole value: a message in a queue's slot, or a rule's argument.
//! Where the type holds no collection, ranks are in the order of `derive(Ord)`. So for
//! `enum Message { Ack, Request(1..=3) }`, `Ack` is 0 and `Request(2)` is 2.

use crate::{Fields, Scalar, Type, Value};

/// How many sequences of at most `room` elements there are, over so many `values`. It saturates.
pub fn sequences(values: u64, room: usize) -> u64 {
    (0..room).fold(1, |shorter: u64, _| shorter.saturating_mul(values).saturating_add(1))
}

/// How many multisets of exactly `size` elements there are, over so many `values`. It saturates.
pub fn multisets(values: u64, size: usize) -> u64 {
    let grow = |ways: u128, taken: u128| {
        (ways.saturating_mul(u128::from(values) + taken) / (taken + 1)).min(u64::MAX.into())
    };
    (0..size as u128).fold(1, grow) as u64
}

impl Fields {
    pub fn count(&self) -> u64 {
        self.types.iter().map(Type::count).fold(1, u64::saturating_mul)
    }
}

impl Type {
    /// How many values there are. It saturates.
    pub fn count(&self) -> u64 {
        self.count_on(u32::MAX)
    }

    /// The same, where a `Pid` names one of so many members.
    pub fn count_on(&self, members: u32) -> u64 {
        match *self {
            Self::Scalar(Scalar::Pid) => members.into(),
            Self::Scalar(scalar) => scalar.values().size(),
            Self::Option(inner) => inner.count_on(members).saturating_add(1),
            Self::Array(inner, length) => inner.count_on(members).saturating_pow(length.into()),
            Self::Struct(fields) => fields.count(),
            Self::Enum { variants, .. } => {
                variants.iter().map(Fields::count).fold(0, u64::saturating_add)
            }
            Self::Queue(element, room) => sequences(element.count(), room.into()),
            // An empty slot is one more value.
            Self::Bag(element, room) => multisets(element.count().saturating_add(1), room.into()),
            Self::Set(element) => 2_u64.saturating_pow(element.count().min(64) as u32),
        }
    }

    /// The value's rank, unless it is none of this type's.
    pub fn rank(&self, value: &Value) -> Option<u64> {
        let ranks = |element: &Type, items: &[Value]| {
            items.iter().map(|item| element.rank(item)).collect::<Option<Vec<_>>>()
        };
        match (*self, value) {
            (Self::Scalar(Scalar::Rank { of, .. }), _) => of.rank(value),
            (Self::Scalar(Scalar::Bool), &Value::Bool(truth)) => Some(truth.into()),
            (Self::Scalar(Scalar::Int { low, high }), Value::Int(number)) => {
                (low..=high).contains(number).then(|| number.abs_diff(low))
            }
            (Self::Scalar(Scalar::Enum { variants, .. }), &Value::Variant(at, _)) => {
                variants.get(usize::from(at)).map(|_| at.into())
            }
            (Self::Option(_), Value::Option(None)) => Some(0),
            (Self::Option(inner), Value::Option(Some(value))) => Some(1 + inner.rank(value)?),
            (Self::Array(inner, length), Value::List(parts)) => {
                rank_all(&vec![*inner; length.into()], parts)
            }
            (Self::Struct(fields), Value::List(parts)) => rank_all(fields.types, parts),
            (Self::Enum { variants, .. }, Value::Variant(at, parts)) => {
                let inside = rank_all(variants.get(usize::from(*at))?.types, parts)?;
                Some(variants[..usize::from(*at)].iter().map(Fields::count).sum::<u64>() + inside)
            }
            (Self::Queue(element, room), Value::List(items)) if items.len() <= room.into() => {
                let behind = |at| sequences(element.count(), usize::from(room) - 1 - at);
                Some(
                    ranks(element, items)?
                        .into_iter()
                        .enumerate()
                        .map(|(at, rank)| 1 + rank * behind(at))
                        .sum(),
                )
            }
            (Self::Bag(element, room), Value::List(items)) if items.len() <= room.into() => {
                let mut slots = ranks(element, items)?;
                slots.sort_unstable();
                slots.resize(room.into(), element.count());
                Some(slots.into_iter().zip(1..).map(|(rank, size)| multisets(rank, size)).sum())
            }
            (Self::Set(element), Value::List(items)) => {
                Some(ranks(element, items)?.into_iter().fold(0, |bits, rank| bits | 1 << rank))
            }
            _ => None,
        }
    }

    /// The value that has this rank.
    pub fn unrank(&self, mut rank: u64) -> Value {
        match *self {
            Self::Scalar(Scalar::Bool) => Value::Bool(rank != 0),
            Self::Scalar(Scalar::Int { low, .. }) => Value::Int(low + rank as i64),
            Self::Scalar(Scalar::Enum { .. }) => Value::Variant(rank as u16, Vec::new()),
            Self::Scalar(Scalar::Pid) => Value::Pid(rank as u32),
            Self::Scalar(Scalar::Rank { of, .. }) => of.unrank(rank),
            Self::Option(inner) => {
                Value::Option(rank.checked_sub(1).map(|rank| inner.unrank(rank).into()))
            }
            Self::Array(inner, length) => {
                Value::List(unrank_all(&vec![*inner; length.into()], rank))
            }
            Self::Struct(fields) => Value::List(unrank_all(fields.types, rank)),
            Self::Enum { variants, .. } => {
                let mut at = 0;
                while rank >= variants[at].count() {
                    rank -= variants[at].count();
                    at += 1;
                }
                Value::Variant(at as u16, unrank_all(variants[at].types, rank))
            }
            Self::Queue(element, room) => {
                let front = |behind| {
                    let (rest, step) = (rank.checked_sub(1)?, sequences(element.count(), behind));
                    rank = rest % step;
                    Some(element.unrank(rest / step))
                };
                Value::List((0..room.into()).rev().map_while(front).collect())
            }
            Self::Bag(element, room) => {
                let mut items = Vec::new();
                for size in (1..=room.into()).rev() {
                    let slot = greatest(element.count(), |slot| multisets(slot, size) <= rank);
                    rank -= multisets(slot, size);
                    items.extend((slot < element.count()).then(|| element.unrank(slot)));
                }
                items.reverse();
                Value::List(items)
            }
            Self::Set(element) => Value::List(
                (0..element.count())
                    .filter(|at| rank >> at & 1 == 1)
                    .map(|at| element.unrank(at))
                    .collect(),
            ),
        }
    }
}

/// The parts are the digits of a number, the first being the most significant.
fn rank_all(types: &[Type], parts: &[Value]) -> Option<u64> {
    let mut digits = types.iter().zip(parts);
    (types.len() == parts.len())
        .then(|| digits.try_fold(0, |rank, (ty, part)| Some(rank * ty.count() + ty.rank(part)?)))?
}

fn unrank_all(types: &[Type], mut rank: u64) -> Vec<Value> {
    let digit = |ty: &Type| {
        let part = ty.unrank(rank % ty.count());
        rank /= ty.count();
        part
    };
    let mut parts: Vec<_> = types.iter().rev().map(digit).collect();
    parts.reverse();
    parts
}

/// The greatest number up to `most` that passes a test which 0 passes, and only smaller numbers do.
fn greatest(most: u64, passes: impl Fn(u64) -> bool) -> u64 {
    let bits = (0..u64::BITS - most.leading_zeros()).rev();
    bits.fold(0, |found, bit| {
        Some(found | 1 << bit).filter(|&more| more <= most && passes(more)).unwrap_or(found)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: Type = Type::Scalar(Scalar::Int { low: -1, high: 1 });
    const PAIR: Fields = Fields {
        name: "Pair",
        labels: &["a", "b"],
        types: &[Type::Option(&SMALL), Type::Scalar(Scalar::Bool)],
    };
    const MESSAGE: Type = Type::Enum {
        name: "Message",
        variants: &[Fields { name: "Ack", labels: &[], types: &[] }, PAIR],
    };

    #[test]
    fn each_value_has_one_rank_and_one_string_of_codes() {
        let types: &[(Type, u64)] = &[
            (MESSAGE, 9),
            (Type::Option(&Type::Struct(PAIR)), 9),
            (Type::Queue(&SMALL, 3), 40),
            (Type::Option(&Type::Bag(&MESSAGE, 2)), 56),
            (Type::Array(&Type::Set(&SMALL), 2), 64),
            (Type::Set(&Type::Bag(&Type::Scalar(Scalar::Bool), 2)), 64),
        ];
        for (ty, count) in types {
            let (cells, mut ranks) = (ty.cells("x"), Vec::new());
            let mut codes = vec![0; cells.len()];
            loop {
                let numbers: Vec<_> =
                    cells.iter().zip(&codes).map(|(cell, &code)| cell.value(code)).collect();
                let value = ty.decode(&numbers);
                assert!(ty.admits(&codes));
                assert_eq!(ty.encode(&value), Some(numbers));
                assert_eq!(ty.unrank(ty.rank(&value).unwrap()), value);
                ranks.extend(ty.rank(&value));
                if !ty.next_value(&mut codes, &|at| cells[at].size(0)) {
                    break;
                }
            }
            ranks.sort_unstable();
            assert!(ranks.into_iter().eq(0..*count) && ty.count() == *count, "{ty:?}");
        }
    }

    #[test]
    fn ranks_follow_the_derived_order_and_print_as_written() {
        assert!((0..9).map(|rank| MESSAGE.unrank(rank)).is_sorted());
        assert_eq!(MESSAGE.show(&[4], &|_| String::new()), "Pair { a: Some(-1), b: true }");
    }
}
