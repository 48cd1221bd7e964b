//! Stands in for the readers where the feature `graph-files` is off: every file is refused.

use std::fmt;
use std::path::{Path, PathBuf};

use super::error::Cause;
use super::{Graph, TopologyError};
use crate::budget::Budget;
use crate::protocol::NodeId;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: to read graph files, turn on splitinv-runtime's feature `graph-files`", .0.display())]
pub(super) struct FileError(PathBuf);

pub(super) enum GraphFile {}

impl GraphFile {
    pub(super) fn read(path: &Path, _: &Budget) -> Result<Self, TopologyError> {
        Err(Cause::File(FileError(path.into())).into())
    }

    pub(super) fn graph(&self, _: &dyn Fn(NodeId, NodeId) -> bool) -> (Graph, Vec<String>) {
        match *self {}
    }
}

impl fmt::Display for GraphFile {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {}
    }
}
