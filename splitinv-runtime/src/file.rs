//! Protocols that are read from their source when the program runs.

use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use splitinv_ir::Spec;

use crate::checker::NetworkFamily;
use crate::network::{Network, NetworkError, Wiring};
use crate::topology::{Family, SizedFamily, Topology};

/// Far more than any protocol, and little enough to read without a budget.
const MOST_BYTES: u64 = 16 << 20;

/// Rust source with a `protocol!` in it. Loading it runs only the macro's own front end.
///
/// ```
/// use splitinv_runtime::{Family, ProtocolFile};
///
/// let source = "protocol! {
///     protocol Count;
///     const TOP: u8 = 3;
///     process Node { var n: 0..=9 = 0; rule up: n < TOP => n += 1; }
///     invariant small(a: Node): a.n <= 5;
/// }";
/// let protocol = ProtocolFile::from_text("count.rs", source).set("TOP", 5).load()?;
/// protocol.on_family(Family::Pool)?.checker().check().assert_holds();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a file does nothing until `load` is called"]
pub struct ProtocolFile {
    path: String,
    source: String,
    protocol: Option<String>,
    constants: Vec<(String, String)>,
}

/// A protocol's file cannot be read, or has a mistake. A mistake displays as rustc shows one.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ProtocolFileError(String);

/// The message, as `unwrap` and a `main` that returns an error show this form.
impl fmt::Debug for ProtocolFileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl ProtocolFile {
    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, or is not UTF-8.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ProtocolFileError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let refuse = |cause: &dyn fmt::Display| {
            ProtocolFileError(format!(
                "cannot read {}: {cause}",
                name.replace(char::is_control, "?")
            ))
        };
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| refuse(&error))?;
        if bytes.len() as u64 > MOST_BYTES {
            return Err(refuse(&"it is past the limit of 16M for a protocol's file"));
        }
        match std::str::from_utf8(&bytes) {
            Ok(source) => Ok(Self::from_text(name, source)),
            Err(_) if matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) => {
                Err(refuse(&"it is UTF-16; save it as UTF-8, as all Rust source is"))
            }
            Err(error) => {
                let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
                Err(refuse(&format!(
                    "line {line} is not UTF-8; save it as UTF-8, as all Rust source is"
                )))
            }
        }
    }

    /// Takes source that is already in memory. Messages call it `name`.
    pub fn from_text(name: impl Into<String>, source: &str) -> Self {
        let source = source.strip_prefix('\u{feff}').unwrap_or(source).replace("\r\n", "\n");
        Self { path: name.into(), source, protocol: None, constants: Vec::new() }
    }

    /// Chooses a protocol, where the file has several.
    pub fn protocol(mut self, name: impl Into<String>) -> Self {
        self.protocol = Some(name.into());
        self
    }

    /// Replaces the value of a constant.
    pub fn set(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.constants.push((name.into(), value.to_string()));
        self
    }

    /// Checks and lowers the protocol. Its few tables stay in memory until the program ends.
    ///
    /// # Errors
    /// If the protocol has a mistake, or the file has no such protocol or constant.
    pub fn load(&self) -> Result<LoadedProtocol, ProtocolFileError> {
        let Self { path, source, protocol, constants } = self;
        splitinv_compiler::load(path, source, protocol.as_deref(), constants)
            .map(|spec| LoadedProtocol { spec })
            .map_err(|error| ProtocolFileError(error.to_string()))
    }
}

/// A protocol from a [`ProtocolFile`]. It is checked as any other, but has no Rust types for its
/// states, so its traces and θ are read as text or JSON.
#[derive(Clone, Copy)]
pub struct LoadedProtocol {
    pub(crate) spec: &'static Spec,
}

impl LoadedProtocol {
    /// The protocol's name.
    pub fn name(&self) -> &'static str {
        self.spec.name
    }

    /// Places the protocol on a topology, as [`Network::new`] does.
    ///
    /// # Errors
    /// If the topology is not valid, or does not fit the protocol.
    pub fn on(&self, topology: Topology) -> Result<Network<Self>, NetworkError> {
        Wiring::place(self.spec, &topology).map(|wiring| Network::from_wiring(Arc::new(wiring)))
    }

    /// Places the protocol on a family, as [`NetworkFamily::new`] does.
    ///
    /// # Errors
    /// If the protocol can be built on no member.
    pub fn on_family(&self, family: Family) -> Result<NetworkFamily<Self>, NetworkError> {
        self.on_sized_family(family.into())
    }

    /// The same, as [`NetworkFamily::sized`] does.
    ///
    /// # Errors
    /// If the protocol can be built on no member.
    pub fn on_sized_family(
        &self,
        family: SizedFamily,
    ) -> Result<NetworkFamily<Self>, NetworkError> {
        NetworkFamily::of_spec(self.spec, family)
    }
}

impl fmt::Debug for LoadedProtocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LoadedProtocol").field(&self.name()).finish()
    }
}
