//! Between decoded values and the Rust types that `protocol!` gives to variables.

use std::collections::{BTreeSet, VecDeque};

use splitinv_ir::{Code, Record, Value};

use super::{NodeId, Pid};

/// Names the member that a `Pid` cell's value stands for.
#[doc(hidden)]
pub type Pids<'a> = &'a dyn Fn(u32) -> Pid;

/// The Rust type of a variable or of a parameter.
#[doc(hidden)]
pub trait Data: Sized {
    /// The value must be of the type for which the macro chose this one.
    fn from_value(value: &Value, pid: Pids<'_>) -> Self;
    fn to_value(&self) -> Value;
}

/// The two copies of an `end var`, one for each node of its link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ends<T>([(Pid, T); 2]);

impl<T> Ends<T> {
    /// This node's copy, if it is at an end of the link.
    pub fn at(&self, node: NodeId) -> Option<&T> {
        self.iter().find(|&(owner, _)| owner == Pid::Node(node)).map(|(_, value)| value)
    }

    /// Both copies with their owners, the lower node first.
    pub fn iter(&self) -> impl Iterator<Item = (Pid, &T)> {
        self.0.iter().map(|(owner, value)| (*owner, value))
    }
}

/// Reads the variables of one record by name.
#[doc(hidden)]
pub struct Reader<'a> {
    record: &'static Record,
    cells: &'a [Code],
    pid: Pids<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(record: &'static Record, cells: &'a [Code], pid: Pids<'a>) -> Self {
        Self { record, cells, pid }
    }

    pub fn get<T: Data>(&self, name: &str) -> T {
        T::from_value(&self.value(name), self.pid)
    }

    pub fn ends<T: Data>(&self, name: &str) -> Ends<T> {
        let near = ((self.pid)(0), self.get(name));
        let far = ((self.pid)(1), self.get(&format!("peer.{name}")));
        Ends(if near.0 < far.0 { [near, far] } else { [far, near] })
    }

    fn value(&self, name: &str) -> Value {
        let variable = self.record.visible().find(|variable| variable.name == name);
        self.record.value(variable.expect("each field is a variable"), self.cells)
    }
}

impl Data for bool {
    fn from_value(value: &Value, _: Pids<'_>) -> Self {
        *value == Value::Bool(true)
    }

    fn to_value(&self) -> Value {
        Value::Bool(*self)
    }
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Data for $integer {
            fn from_value(value: &Value, _: Pids<'_>) -> Self {
                let &Value::Int(number) = value else { unreachable!("{value:?} is no integer") };
                number as Self
            }

            fn to_value(&self) -> Value {
                // No variable's type reaches as far as `i64::MAX`.
                Value::Int(i128::from(*self).try_into().unwrap_or(i64::MAX))
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 i8 i16 i32 i64);

impl Data for Pid {
    fn from_value(value: &Value, pid: Pids<'_>) -> Self {
        let &Value::Pid(member) = value else { unreachable!("{value:?} is no `Pid`") };
        pid(member)
    }

    fn to_value(&self) -> Value {
        unreachable!("only arguments are encoded, and none holds a `Pid`")
    }
}

impl<T: Data> Data for Option<T> {
    fn from_value(value: &Value, pid: Pids<'_>) -> Self {
        value.parts().first().map(|inner| T::from_value(inner, pid))
    }

    fn to_value(&self) -> Value {
        Value::Option(self.as_ref().map(|inner| inner.to_value().into()))
    }
}

impl<T: Data, const LENGTH: usize> Data for [T; LENGTH] {
    fn from_value(value: &Value, pid: Pids<'_>) -> Self {
        std::array::from_fn(|at| T::from_value(&value.parts()[at], pid))
    }

    fn to_value(&self) -> Value {
        Value::List(self.iter().map(T::to_value).collect())
    }
}

macro_rules! collections {
    ($($collection:ident)*) => {$(
        impl<T: Data + Ord> Data for $collection<T> {
            fn from_value(value: &Value, pid: Pids<'_>) -> Self {
                value.parts().iter().map(|part| T::from_value(part, pid)).collect()
            }

            fn to_value(&self) -> Value {
                Value::List(self.iter().map(T::to_value).collect())
            }
        }
    )*};
}

collections!(Vec VecDeque BTreeSet);

/// Covers the tuple of all these types, and then each shorter one.
macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        tuples!(@one $first $($rest)*);
        tuples!($($rest)*);
    };
    (@one $($part:ident)*) => {
        #[allow(non_snake_case)]
        impl<$($part: Data),*> Data for ($($part,)*) {
            fn from_value(value: &Value, pid: Pids<'_>) -> Self {
                let [$($part),*] = value.parts() else { unreachable!("{value:?} is another tuple") };
                ($($part::from_value($part, pid),)*)
            }

            fn to_value(&self) -> Value {
                let ($($part,)*) = self;
                Value::List(vec![$($part.to_value()),*])
            }
        }
    };
}

tuples!(A B C D E F G H I J K L);
