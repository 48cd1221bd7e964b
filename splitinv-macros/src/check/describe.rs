//! Types and patterns in the user's words, for errors.

use super::Checker;
use crate::ir::Ty;
use crate::lower::Pattern;

impl Checker<'_, '_> {
    /// With its article: "an integer", "a `Phase`".
    pub(super) fn describe(&self, ty: &Ty) -> String {
        let text = self.spell(ty);
        match ty {
            Ty::Int(_) => "an integer".to_owned(),
            Ty::Array(..) => format!("an array `{text}`"),
            _ if text.starts_with(['A', 'E', 'I', 'O']) => format!("an `{text}`"),
            _ => format!("a `{text}`"),
        }
    }

    fn spell(&self, ty: &Ty) -> String {
        match ty {
            Ty::Bool => "bool".to_owned(),
            Ty::Enum(id, _) => self.syntax.enums[id.0].name.to_string(),
            Ty::Int(_) => "integer".to_owned(),
            Ty::Pid(_) => "Pid".to_owned(),
            Ty::Option(inner) => format!("Option<{}>", self.spell(inner)),
            Ty::Array(inner, length) => format!("[{}; {length}]", self.spell(inner)),
            Ty::Unknown => "_".to_owned(),
        }
    }

    /// How to make something of type `found` fit where `wanted` is.
    pub(super) fn reconcile(&self, wanted: &Ty, found: &Ty) -> &'static str {
        match (wanted, found) {
            (Ty::Option(inner), _) if **inner != Ty::Unknown && inner.join(found).is_ok() => {
                "wrap the value in `Some(..)`"
            }
            (_, Ty::Option(inner)) if **inner == Ty::Unknown => "only an `Option` can be `None`",
            (_, Ty::Option(inner)) if inner.join(wanted).is_ok() => {
                "open the `Option` with `.unwrap()` or `match`"
            }
            (Ty::Bool, Ty::Int(_)) => "compare the number, as in `x != 0`",
            (Ty::Int(_), Ty::Bool) => "write `if b { 1 } else { 0 }` to count a `bool`",
            (Ty::Pid(_), Ty::Int(_)) | (Ty::Int(_), Ty::Pid(_)) => {
                "a `Pid` is no number, but a process can keep `var id: 0..N = index;`"
            }
            _ => "change one so that they have the same type",
        }
    }

    pub(super) fn spell_pattern(&self, pattern: &Pattern, ty: &Ty) -> String {
        let list = |patterns: &[Pattern], ty, between| {
            patterns.iter().map(|it| self.spell_pattern(it, ty)).collect::<Vec<_>>().join(between)
        };
        let inner = ty.inner().unwrap_or(ty);
        match (pattern, ty) {
            (Pattern::Any | Pattern::Node(_), _) => "_".to_owned(),
            (Pattern::Values(values), Ty::Bool) => (values.low != 0).to_string(),
            (Pattern::Values(values), Ty::Enum(id, _)) => {
                self.declared.enums[id.0].variants[values.low as usize].name.to_string()
            }
            (Pattern::Values(values), _) => values.low.to_string(),
            (Pattern::None, _) => "None".to_owned(),
            (Pattern::Some(pattern), _) => format!("Some({})", self.spell_pattern(pattern, inner)),
            (Pattern::Array(elements), _) => format!("[{}]", list(elements, inner, ", ")),
            (Pattern::Or(choices), _) => list(choices, ty, " | "),
        }
    }
}
