//! The paper: the strongest split invariant, and what makes it smaller, cheaper or stronger.

pub(crate) mod abstraction;
pub(crate) mod exclude;
pub(crate) mod fixpoint;
pub(crate) mod local;
pub(crate) mod refine;
pub(crate) mod sites;
pub(crate) mod solution;
pub(crate) mod symmetry;
pub(crate) mod whole;
