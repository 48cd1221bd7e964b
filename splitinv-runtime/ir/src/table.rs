//! A rule that `protocol!` has tabulated over its footprint, and how it fires.

use crate::compiled::{Tally, encode};
use crate::{Argument, Frame, Link, Outcome};
use crate::{CellId, Code, Fold, LinkRef, Owner, PortId, Subject};

/// A row's number has one digit per input, the first input's being the most significant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table {
    pub inputs: &'static [Input],
    /// For each row, a position in `effects`.
    pub rows: &'static [u8],
    pub effects: &'static [Effect],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    pub source: Source,
    /// The digit's base. The last digit also stands for all that lies past it: for a `Pid` every
    /// member but `me`, and for a `count` every greater number.
    pub size: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Cell(Spot),
    /// The code of the parameter at this position, whose least value is `low`.
    Argument {
        at: u16,
        nones: u8,
        low: i64,
    },
    /// The value of a fold, whose body is a table too: a row is 1 where the body is true.
    Fold {
        fold: Fold,
        port: PortId,
        inputs: &'static [Input],
        rows: &'static [u8],
    },
}

/// A cell. A binder in it is the position of a parameter, or past those, the fold's link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot(pub Owner, pub CellId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Disabled,
    Fault,
    Writes(&'static [(Spot, Code)]),
}

impl Table {
    /// Inlined into a compiled rule, where the table is a constant, its loops unroll to a few loads.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fire(&self, frame: &mut Frame, arguments: &[Argument]) -> Outcome {
        let choice = Choice { arguments, folded: Link::default() };
        match self.effects[usize::from(self.rows[choice.row(self.inputs, frame)])] {
            Effect::Disabled => Outcome::Disabled,
            Effect::Fault => Outcome::Fault,
            Effect::Writes(writes) => {
                for (spot, code) in writes {
                    frame.set(choice.address(spot, frame), *code);
                }
                Outcome::Fired
            }
        }
    }
}

/// What the parameters and the fold under way stand for.
#[derive(Clone, Copy)]
struct Choice<'a> {
    arguments: &'a [Argument],
    folded: Link,
}

impl Choice<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn row(self, inputs: &[Input], frame: &Frame) -> usize {
        let mut row = 0;
        for Input { source, size } in inputs {
            let digit = match source {
                &Source::Cell(Spot(owner @ (Owner::Shared | Owner::Node(_)), cell)) => {
                    frame.get(frame.address(owner, Link::default(), cell))
                }
                _ => self.digit(source, frame),
            };
            row = row * *size as usize + digit.min(size - 1) as usize;
        }
        row
    }

    /// Kept out of [`Self::row`], so that the commonest inputs cost only a load.
    #[inline(never)]
    fn digit(self, source: &Source, frame: &Frame) -> Code {
        match *source {
            Source::Cell(ref spot) => frame.get(self.address(spot, frame)),
            Source::Argument { at, nones, low } => {
                let code = encode(self.arguments[usize::from(at)].value(), nones, low, i64::MAX);
                code.expect("an argument lies in its parameter's range")
            }
            Source::Fold { fold, port, inputs, rows } => {
                let mut tally = Tally::new(fold);
                for (folded, copies) in frame.group(Subject::ME, port, &[]) {
                    tally.add(rows[Self { folded, ..self }.row(inputs, frame)].into(), copies);
                }
                Code::try_from(tally.value()).unwrap_or(Code::MAX)
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn address(self, &Spot(owner, cell): &Spot, frame: &Frame) -> usize {
        let link = owner.link().map_or(Link::default(), |link| self.link(link, frame));
        frame.address(owner, link, cell)
    }

    #[inline]
    fn link(self, link: LinkRef, frame: &Frame) -> Link {
        let Some(binder) = link.binder else { return frame.only(link.port) };
        self.arguments.get(binder.index()).map_or(self.folded, |argument| argument.link())
    }
}
