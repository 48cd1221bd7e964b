//! A decoded value, which says nothing of cells. Reports, exporters and generated types start here.

use crate::{Code, Fields, Record, Scalar, Type, Variable, none};

/// Values of one type are ordered as `derive(Ord)` orders them in Rust.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    /// A member's number on the link that holds it.
    Pid(u32),
    Option(Option<Box<Value>>),
    /// The fields of a struct or a tuple, or the elements of an array or a collection. Those of a
    /// set or a bag are in the order of their ranks.
    List(Vec<Value>),
    /// A variant's position, and what it holds.
    Variant(u16, Vec<Value>),
}

impl Value {
    /// The position of an enum's variant.
    pub fn variant(&self) -> u16 {
        let &Self::Variant(at, _) = self else { unreachable!("{self:?} is no variant") };
        at
    }

    /// What a list, a variant or a `Some` holds.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::List(parts) | Self::Variant(_, parts) => parts,
            Self::Option(Some(inner)) => std::slice::from_ref(inner),
            _ => &[],
        }
    }
}

impl Type {
    /// The value whose cells evaluate to these numbers.
    pub fn decode(&self, cells: &[i64]) -> Value {
        match *self {
            Self::Scalar(Scalar::Pid) => Value::Pid(cells[0] as u32),
            Self::Scalar(Scalar::Int { .. }) => Value::Int(cells[0]),
            Self::Scalar(_) | Self::Enum { .. } => self.unrank(cells[0] as u64),
            Self::Option(inner) => Value::Option(
                (cells[0] != none(inner.options())).then(|| inner.decode(cells).into()),
            ),
            Self::Array(..) | Self::Struct(_) => {
                Value::List(self.parts().map(|(ty, part)| ty.decode(&cells[part])).collect())
            }
            Self::Queue(element, _) | Self::Bag(element, _) => {
                let held = cells.iter().filter(|&&rank| rank != none(0));
                Value::List(held.map(|&rank| element.unrank(rank as u64)).collect())
            }
            Self::Set(element) => {
                let held = (0..).zip(cells).filter(|&(_, &bit)| bit == 1);
                Value::List(held.map(|(rank, _)| element.unrank(rank)).collect())
            }
        }
    }

    /// The inverse of [`Self::decode`], unless the value is none of this type's.
    pub fn encode(&self, value: &Value) -> Option<Vec<i64>> {
        let ranks = |element: &Type, items: &[Value]| {
            items.iter().map(|item| Some(element.rank(item)? as i64)).collect::<Option<Vec<_>>>()
        };
        match (*self, value) {
            (Self::Scalar(Scalar::Pid), &Value::Pid(member)) => Some(vec![member.into()]),
            (Self::Scalar(scalar), _) => Some(vec![self.rank(value)? as i64 + scalar.low()]),
            (Self::Enum { .. }, _) => Some(vec![self.rank(value)? as i64]),
            (Self::Option(inner), Value::Option(Some(value))) => inner.encode(value),
            (Self::Option(inner), Value::Option(None)) => {
                Some(inner.nones().into_iter().map(none).collect())
            }
            (Self::Array(..) | Self::Struct(_), Value::List(parts))
                if parts.len() == self.parts().count() =>
            {
                let cells = self.parts().zip(parts).map(|((ty, _), part)| ty.encode(part));
                Some(cells.collect::<Option<Vec<_>>>()?.concat())
            }
            (Self::Queue(element, room) | Self::Bag(element, room), Value::List(items))
                if items.len() <= room.into() =>
            {
                let mut slots = ranks(element, items)?;
                if matches!(self, Self::Bag(..)) {
                    slots.sort_unstable();
                }
                slots.resize(room.into(), none(0));
                Some(slots)
            }
            (Self::Set(element), Value::List(items)) => {
                let mut bits = vec![0; self.width()];
                ranks(element, items)?.into_iter().for_each(|rank| bits[rank as usize] = 1);
                Some(bits)
            }
            _ => None,
        }
    }

    /// How many `None`s each cell has.
    fn nones(&self) -> Vec<u8> {
        match *self {
            Self::Option(inner) => inner.nones().into_iter().map(|nones| nones + 1).collect(),
            Self::Array(..) | Self::Struct(_) => {
                self.parts().flat_map(|(ty, _)| ty.nones()).collect()
            }
            _ => vec![self.options(); self.width()],
        }
    }

    /// A value, one number per cell, as the user would write it.
    pub fn show(&self, cells: &[i64], pid: &dyn Fn(u32) -> String) -> String {
        self.text(&self.decode(cells), pid)
    }

    /// A value of this type as the user would write it.
    pub fn text(&self, value: &Value, pid: &dyn Fn(u32) -> String) -> String {
        match (*self, value) {
            (Self::Scalar(Scalar::Rank { of, .. }), _) => of.text(value, pid),
            (_, Value::Bool(truth)) => truth.to_string(),
            (_, Value::Int(number)) => number.to_string(),
            (_, Value::Pid(member)) => pid(*member),
            (_, Value::Option(None)) => "None".to_owned(),
            (Self::Option(inner), Value::Option(Some(value))) => {
                format!("Some({})", inner.text(value, pid))
            }
            (Self::Scalar(Scalar::Enum { variants, .. }), Value::Variant(at, _)) => {
                variants[usize::from(*at)].to_owned()
            }
            (Self::Enum { variants, .. }, Value::Variant(at, parts)) => {
                variants[usize::from(*at)].text(parts, pid)
            }
            (Self::Struct(fields), Value::List(parts)) => fields.text(parts, pid),
            (
                Self::Array(element, _)
                | Self::Queue(element, _)
                | Self::Bag(element, _)
                | Self::Set(element),
                Value::List(items),
            ) => {
                let items: Vec<_> = items.iter().map(|item| element.text(item, pid)).collect();
                format!("[{}]", items.join(", "))
            }
            _ => unreachable!("{value:?} is no value of {self:?}"),
        }
    }
}

impl Fields {
    fn text(&self, parts: &[Value], pid: &dyn Fn(u32) -> String) -> String {
        let labelled = |(at, (ty, part)): (usize, (&Type, &Value))| match self.labels.get(at) {
            Some(label) => format!("{label}: {}", ty.text(part, pid)),
            None => ty.text(part, pid),
        };
        let list: Vec<_> = self.types.iter().zip(parts).enumerate().map(labelled).collect();
        match (self.name, self.labels, &list[..]) {
            (name, _, []) => name.to_owned(),
            ("", _, [only]) => format!("({only},)"),
            (name, [], _) => format!("{name}({})", list.join(", ")),
            (name, ..) => format!("{name} {{ {} }}", list.join(", ")),
        }
    }
}

impl Record {
    /// The value of one variable, from the codes of the whole record.
    pub fn value(&self, variable: &Variable, codes: &[Code]) -> Value {
        let cells: Vec<_> = variable.cells().map(|at| self.cells[at].value(codes[at])).collect();
        variable.ty.decode(&cells)
    }

    /// Writes one variable among the codes of the whole record, unless the value is none of its type's.
    pub fn set_value(&self, variable: &Variable, value: &Value, codes: &mut [Code]) -> Option<()> {
        for (at, number) in variable.cells().zip(variable.ty.encode(value)?) {
            codes[at] = self.cells[at].code(number)?;
        }
        Some(())
    }

    /// The value of one variable as the user would write it.
    pub fn show(&self, variable: &Variable, codes: &[Code], pid: &dyn Fn(u32) -> String) -> String {
        variable.ty.text(&self.value(variable, codes), pid)
    }

    /// Whether these codes are a value of every variable.
    pub fn admits(&self, codes: &[Code]) -> bool {
        self.variables.iter().all(|variable| variable.ty.admits(&codes[variable.cells()]))
    }
}
