//! The type of an expression. Beyond a stored [`Type`], it carries what the checker knows of the
//! values: an integer's bounds, a `Pid`'s link, and that a bare `None` holds nothing yet.

use splitinv_ir::{Fields, Interval, Scalar, Type, keep, keep_all};

use super::Link;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Bool,
    Int(Interval),
    Pid(PidScope),
    Option(&'static Ty),
    Array(&'static Ty, usize),
    /// A statement is a tuple of nothing.
    Tuple(&'static [Ty]),
    /// An enum, a struct or a collection. What it holds always has the type that was declared.
    Declared(&'static Type),
    /// What a bare `None` holds, and what `unreachable!()` gives. It joins with every type.
    Unknown,
}

/// Whose numbering of the members a `Pid` is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PidScope {
    /// `me` and a property's nodes have one number on every link.
    Anywhere,
    Shared,
    Link(Link),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    Queue,
    Bag,
    Set,
}

pub enum Mismatch {
    Types,
    PidScopes,
}

impl From<&'static Type> for Ty {
    fn from(ty: &'static Type) -> Self {
        match *ty {
            Type::Scalar(Scalar::Bool) => Self::Bool,
            Type::Scalar(Scalar::Int { low, high }) => Self::Int(Interval { low, high }),
            Type::Scalar(Scalar::Pid) => Self::Pid(PidScope::Anywhere),
            Type::Option(inner) => Self::option(inner.into()),
            Type::Array(inner, length) => Self::Array(keep(inner.into()), length.into()),
            Type::Struct(Fields { name: "", types, .. }) => {
                Self::Tuple(keep_all(types.iter().map(Self::from)))
            }
            _ => Self::Declared(ty),
        }
    }
}

impl Ty {
    pub const UNIT: Self = Self::Tuple(&[]);

    pub fn option(inner: Self) -> Self {
        Self::Option(keep(inner))
    }

    /// The type as it lies in cells. What is unknown takes one.
    pub fn stored(self) -> Type {
        match self {
            Self::Bool | Self::Unknown => Type::Scalar(Scalar::Bool),
            Self::Int(Interval { low, high }) => Type::Scalar(Scalar::Int { low, high }),
            Self::Pid(_) => Type::Scalar(Scalar::Pid),
            Self::Option(inner) => Type::Option(keep(inner.stored())),
            Self::Array(inner, length) => Type::Array(keep(inner.stored()), length as u16),
            Self::Tuple(parts) => Type::Struct(Fields {
                name: "",
                labels: &[],
                types: keep_all(parts.iter().map(|part| part.stored())),
            }),
            Self::Declared(ty) => *ty,
        }
    }

    /// How many cells a value takes. It saturates.
    pub fn width(self) -> usize {
        match self {
            Self::Option(inner) => inner.width(),
            Self::Array(inner, length) => inner.width().saturating_mul(length),
            Self::Tuple(parts) => {
                parts.iter().map(|part| part.width()).fold(0, usize::saturating_add)
            }
            Self::Declared(ty) => ty.width(),
            Self::Bool | Self::Int(_) | Self::Pid(_) | Self::Unknown => 1,
        }
    }

    /// What an `Option`, an array or a tuple is made of, each different part once.
    pub fn inner(self) -> &'static [Self] {
        match self {
            Self::Option(inner) | Self::Array(inner, _) => std::slice::from_ref(inner),
            Self::Tuple(parts) => parts,
            _ => &[],
        }
    }

    /// The types of the parts of an array, a tuple, a struct or one variant of an enum.
    pub fn parts(self, variant: u16) -> Vec<Self> {
        match (self, self.fields(variant)) {
            (Self::Array(inner, length), _) => vec![*inner; length],
            (_, Some(fields)) => fields.types.iter().map(Self::from).collect(),
            _ => self.inner().to_vec(),
        }
    }

    /// What a struct, or a variant of an enum with payloads, holds.
    pub fn fields(self, variant: u16) -> Option<&'static Fields> {
        match self {
            Self::Declared(Type::Struct(fields)) => Some(fields),
            Self::Declared(Type::Enum { variants, .. }) => variants.get(usize::from(variant)),
            _ => None,
        }
    }

    /// The name of an enum or a struct.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Declared(
                Type::Scalar(Scalar::Enum { name, .. })
                | Type::Enum { name, .. }
                | Type::Struct(Fields { name, .. }),
            ) => Some(name),
            _ => None,
        }
    }

    /// Which collection it is, and the type of its elements.
    pub fn collection(self) -> Option<(Collection, &'static Type)> {
        match self {
            Self::Declared(Type::Queue(element, _)) => Some((Collection::Queue, element)),
            Self::Declared(Type::Bag(element, _)) => Some((Collection::Bag, element)),
            Self::Declared(Type::Set(element)) => Some((Collection::Set, element)),
            _ => None,
        }
    }

    /// The type of what an array or a collection holds.
    pub fn element(self) -> Option<Self> {
        match self {
            Self::Array(element, _) => Some(*element),
            _ => self.collection().map(|(_, element)| element.into()),
        }
    }

    /// Whether `test` is true of a type under all the `Option`s, arrays and tuples.
    pub fn has_leaf(self, test: &dyn Fn(Self) -> bool) -> bool {
        match self.inner() {
            [] => test(self),
            inner => inner.iter().any(|part| part.has_leaf(test)),
        }
    }

    pub fn holds_pid(self) -> bool {
        self.has_leaf(&|leaf| matches!(leaf, Self::Pid(_)))
    }

    pub fn holds_unknown(self) -> bool {
        self.has_leaf(&|leaf| leaf == Self::Unknown)
    }

    pub fn holds_collection(self) -> bool {
        fn holds(ty: &Type) -> bool {
            match ty {
                Type::Scalar(_) => false,
                Type::Option(inner) | Type::Array(inner, _) => holds(inner),
                Type::Struct(fields) => fields.types.iter().any(holds),
                Type::Enum { variants, .. } => variants.iter().flat_map(|it| it.types).any(holds),
                Type::Queue(..) | Type::Bag(..) | Type::Set(_) => true,
            }
        }
        self.has_leaf(&|leaf| matches!(leaf, Self::Declared(ty) if holds(ty)))
    }

    /// The same type, with its `Pid`s in this scope.
    pub fn in_scope(self, scope: PidScope) -> Self {
        let scoped = self.zip(self, &mut |leaf, _| {
            Ok(if let Self::Pid(_) = leaf { Self::Pid(scope) } else { leaf })
        });
        scoped.unwrap_or(self)
    }

    /// The least type that holds the values of both.
    pub fn join(self, other: Self) -> Result<Self, Mismatch> {
        self.join_with(other, &|a, b| a.hull(b))
    }

    /// The same, with the bounds of each pair of integers combined by `bounds`.
    pub fn join_with(
        self,
        other: Self,
        bounds: &dyn Fn(Interval, Interval) -> Interval,
    ) -> Result<Self, Mismatch> {
        self.zip(other, &mut |a, b| match (a, b) {
            (Self::Unknown, known) | (known, Self::Unknown) => Ok(known),
            (Self::Int(a), Self::Int(b)) => Ok(Self::Int(bounds(a, b))),
            // Names are unique, and far cheaper to compare than whole types.
            _ if a.name().is_some() && a.name() == b.name() || a == b => Ok(a),
            (Self::Pid(PidScope::Anywhere), scoped @ Self::Pid(_))
            | (scoped @ Self::Pid(_), Self::Pid(PidScope::Anywhere)) => Ok(scoped),
            (Self::Pid(_), Self::Pid(_)) => Err(Mismatch::PidScopes),
            _ => Err(Mismatch::Types),
        })
    }

    /// Goes down both types while they have one shape, and combines what is left with `leaves`.
    fn zip(
        self,
        other: Self,
        leaves: &mut dyn FnMut(Self, Self) -> Result<Self, Mismatch>,
    ) -> Result<Self, Mismatch> {
        match (self, other) {
            (Self::Option(a), Self::Option(b)) => Ok(Self::option(a.zip(*b, leaves)?)),
            (Self::Array(a, n), Self::Array(b, m)) if n == m => {
                Ok(Self::Array(keep(a.zip(*b, leaves)?), n))
            }
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                let parts: Result<Vec<_>, _> =
                    a.iter().zip(b).map(|(a, b)| a.zip(*b, leaves)).collect();
                Ok(Self::Tuple(keep_all(parts?)))
            }
            _ => leaves(self, other),
        }
    }
}
