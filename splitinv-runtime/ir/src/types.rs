//! Types as trees, and how each lies in cells. One value has exactly one string of codes.

use crate::{Cell, Code, Scalar, keep_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// One cell.
    Scalar(Scalar),
    /// The cells of the inner type, each with one more `None`. They are `None` together.
    Option(&'static Type),
    /// The cells of each element in turn.
    Array(&'static Type, u16),
    /// A struct or a tuple: the cells of each field in turn.
    Struct(Fields),
    /// An enum whose variants hold values: one cell, with the value's [rank](Type::rank).
    Enum { name: &'static str, variants: &'static [Fields] },
    /// A cell for each slot, front first, with an element's rank. The `None`s come last.
    Queue(&'static Type, u16),
    /// As a queue, with the ranks in ascending order.
    Bag(&'static Type, u16),
    /// A `bool` cell for each value of the element type, in the order of their ranks.
    Set(&'static Type),
}

/// What a struct, a tuple or a variant holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fields {
    /// Empty for a tuple.
    pub name: &'static str,
    /// Empty where the fields go by position.
    pub labels: &'static [&'static str],
    pub types: &'static [Type],
}

impl Fields {
    pub fn label(&self, at: usize) -> String {
        self.labels.get(at).map_or_else(|| at.to_string(), |&label| label.to_owned())
    }
}

impl Type {
    /// The scalar of a type that is nothing more.
    pub const fn scalar(&self) -> Scalar {
        let Self::Scalar(scalar) = *self else { panic!("the compiler asks this only of scalars") };
        scalar
    }

    /// How many cells a value takes.
    pub fn width(&self) -> usize {
        match *self {
            Self::Scalar(_) | Self::Enum { .. } => 1,
            Self::Option(inner) => inner.width(),
            Self::Array(inner, length) => inner.width() * usize::from(length),
            Self::Struct(fields) => fields.types.iter().map(Self::width).sum(),
            Self::Queue(_, room) | Self::Bag(_, room) => room.into(),
            Self::Set(element) => element.count() as usize,
        }
    }

    /// How many `None`s the first cell has.
    pub fn options(&self) -> u8 {
        match *self {
            Self::Scalar(_) | Self::Enum { .. } | Self::Set(_) => 0,
            Self::Option(inner) => inner.options() + 1,
            Self::Array(inner, _) => inner.options(),
            Self::Struct(fields) => fields.types[0].options(),
            Self::Queue(..) | Self::Bag(..) => 1,
        }
    }

    /// The elements of an array or the fields of a struct, each with its cells. Otherwise nothing.
    pub fn parts(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&'static Type, std::ops::Range<usize>)> + use<> {
        let types: Vec<_> = match *self {
            Self::Array(inner, length) => vec![inner; length.into()],
            Self::Struct(fields) => fields.types.iter().collect(),
            _ => Vec::new(),
        };
        let mut end = 0;
        let place = |ty: &'static Type| {
            end += ty.width();
            (ty, end - ty.width()..end)
        };
        types.into_iter().map(place).collect::<Vec<_>>().into_iter()
    }

    /// The scalar that holds a whole value as its rank.
    pub fn ranked(&'static self) -> Scalar {
        Scalar::Rank { of: self, count: self.count() as u32 }
    }

    /// The cells of a variable of this type.
    pub fn cells(&'static self, name: &str) -> Vec<Cell> {
        let cell = |name: String, nones, scalar| Cell { name: keep_text(name), nones, scalar };
        match *self {
            Self::Scalar(scalar) => vec![cell(name.to_owned(), 0, scalar)],
            Self::Enum { .. } => vec![cell(name.to_owned(), 0, self.ranked())],
            Self::Option(inner) => {
                inner.cells(name).into_iter().map(|it| Cell { nones: it.nones + 1, ..it }).collect()
            }
            Self::Array(inner, length) => {
                (0..length).flat_map(|at| inner.cells(&format!("{name}[{at}]"))).collect()
            }
            Self::Struct(fields) => {
                let types = fields.types.iter().enumerate();
                types
                    .flat_map(|(at, ty)| ty.cells(&format!("{name}.{}", fields.label(at))))
                    .collect()
            }
            Self::Queue(element, room) | Self::Bag(element, room) => {
                (0..room).map(|at| cell(format!("{name}[{at}]"), 1, element.ranked())).collect()
            }
            Self::Set(element) => {
                let text = |rank| element.text(&element.unrank(rank), &|_| String::new());
                (0..element.count())
                    .map(|rank| cell(format!("{name}.contains({})", text(rank)), 0, Scalar::Bool))
                    .collect()
            }
        }
    }

    /// Whether codes that each fit their cell are a value.
    pub fn admits(&self, codes: &[Code]) -> bool {
        self.admits_inside(codes, 0)
    }

    /// The same under `depth` `Some`s, which take the codes below that.
    fn admits_inside(&self, codes: &[Code], depth: Code) -> bool {
        match *self {
            Self::Option(_) if codes[0] == depth => codes.iter().all(|&code| code == depth),
            Self::Option(inner) => inner.admits_inside(codes, depth + 1),
            Self::Array(..) | Self::Struct(_) => {
                self.parts().all(|(ty, cells)| ty.admits_inside(&codes[cells], depth))
            }
            Self::Queue(..) | Self::Bag(..) => {
                let (held, empty) =
                    codes.split_at(codes.iter().take_while(|&&code| code > depth).count());
                empty.iter().all(|&code| code == depth)
                    && (matches!(self, Self::Queue(..)) || held.is_sorted())
            }
            Self::Scalar(_) | Self::Enum { .. } | Self::Set(_) => {
                codes.iter().all(|&code| code >= depth)
            }
        }
    }

    /// Steps to the next value, where `sizes` says how many codes each cell has. The first value is
    /// all zeros, and this is false once it is back there.
    pub fn next_value(&self, codes: &mut [Code], sizes: &dyn Fn(usize) -> u32) -> bool {
        self.next_inside(codes, sizes, 0)
    }

    fn next_inside(&self, codes: &mut [Code], sizes: &dyn Fn(usize) -> u32, depth: Code) -> bool {
        let is_new = match *self {
            Self::Option(_) if codes[0] == depth => {
                codes.fill(depth + 1);
                true
            }
            Self::Option(inner) => inner.next_inside(codes, sizes, depth + 1),
            Self::Array(..) | Self::Struct(_) => self.parts().rev().any(|(ty, cells)| {
                let start = cells.start;
                ty.next_inside(&mut codes[cells], &|at| sizes(start + at), depth)
            }),
            // A queue or a bag with room grows by the least element that keeps it well formed.
            Self::Queue(..) | Self::Bag(..)
                if let Some(free) = codes.iter().position(|&code| code == depth) =>
            {
                let last = codes[..free].last().filter(|_| matches!(self, Self::Bag(..)));
                codes[free] = last.copied().unwrap_or(depth + 1);
                true
            }
            _ => (0..codes.len()).rev().any(|at| {
                codes[at] = if codes[at] + 1 < sizes(at) { codes[at] + 1 } else { depth };
                codes[at] > depth
            }),
        };
        if !is_new {
            codes.fill(depth);
        }
        is_new
    }
}
