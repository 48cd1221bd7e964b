//! A protocol from the text of a Rust file. Nothing is compiled or run but this crate's own stages.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use proc_macro2::{Span, TokenStream, TokenTree};
use splitinv_ir::Spec;

use crate::errors::{Diagnostics, Error, nearest};
use crate::parse::{self, ast};
use crate::{Strategy, check, finish, typed};

/// The stages recurse as deep as the limits allow, which takes more than a test's thread has.
const STACK: usize = 64 << 20;

/// Past this many, further errors are only counted.
const MOST_SHOWN: usize = 50;

/// Why a file gives no protocol. It displays as rustc's errors do, without the first `error: `.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError(String);

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for LoadError {}

/// Compiles the `protocol!` in `source`, or the one called `protocol` if there are several. Each of
/// `set` is a constant's name, and the text of a value to replace its own.
///
/// # Errors
/// If there is no such protocol or constant, or the protocol has errors. `path` names the file there.
pub fn load(
    path: &str,
    source: &str,
    protocol: Option<&str>,
    set: &[(String, String)],
) -> Result<&'static Spec, LoadError> {
    let compile = || File::new(path, source).compile(protocol, set).map(|(spec, _)| spec);
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, compile) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => compile(),
        }
    })
}

/// As [`load`], with the typed tree too. It is for tests, and runs on the caller's stack.
#[doc(hidden)]
pub fn load_typed(source: &str) -> Result<(&'static Spec, typed::Protocol), LoadError> {
    File::new("test.rs", source).compile(None, &[])
}

struct File<'a> {
    path: &'a str,
    source: String,
}

/// One `protocol!`, parsed.
struct Found {
    /// The macro's name, which stands for the whole call.
    call: Span,
    syntax: ast::Protocol,
    diagnostics: Diagnostics,
}

impl Found {
    fn name(&self) -> &str {
        self.syntax.header.as_ref().map_or("_", |header| &header.name.text)
    }
}

impl<'a> File<'a> {
    fn new(path: &'a str, source: &str) -> Self {
        Self { path, source: source.trim_start_matches('\u{feff}').replace("\r\n", "\n") }
    }

    fn compile(
        mut self,
        protocol: Option<&str>,
        set: &[(String, String)],
    ) -> Result<(&'static Spec, typed::Protocol), LoadError> {
        let mut found = self.choose(protocol)?;
        for (at, (name, value)) in set.iter().enumerate() {
            if set[..at].iter().any(|(earlier, _)| earlier == name) {
                return Err(LoadError(format!(
                    "--set gives `{}` twice; keep one",
                    name.escape_debug()
                )));
            }
            if found.diagnostics.errors.is_empty() {
                self.replace(&found, name, value)?;
                found = self.choose(protocol)?;
            }
        }
        let Found { call, syntax, mut diagnostics } = found;
        let (_, typed) = check::protocol(&syntax, &mut diagnostics);
        let compiled = typed
            .and_then(|typed| Ok((finish(&typed, Strategy::Tables, &mut diagnostics)?, typed)));
        compiled.map_err(|_| self.show(&diagnostics.errors, call))
    }

    fn choose(&self, wanted: Option<&str>) -> Result<Found, LoadError> {
        let (path, mut all) = (self.path, self.protocols()?);
        let names =
            all.iter().map(|found| format!("`{}`", found.name())).collect::<Vec<_>>().join(", ");
        if all.is_empty() {
            return Err(LoadError(format!(
                "{path} has no `protocol!` outside a `macro_rules!`; put the protocol in `protocol! {{ .. }}`"
            )));
        }
        all.retain(|found| {
            wanted.is_none_or(|wanted| found.name() == wanted.trim_start_matches("r#"))
        });
        let message = match (all.len(), wanted.map(str::escape_debug)) {
            (1, _) => return Ok(all.remove(0)),
            (0, Some(wanted)) => format!("{path} has no protocol `{wanted}`; it has {names}"),
            (_, Some(wanted)) => {
                format!("{path} has several protocols called `{wanted}`; rename all but one")
            }
            (_, None) => {
                format!("{path} has several protocols: {names}; choose one with --protocol")
            }
        };
        Err(LoadError(message))
    }

    /// Each call of the macro, in order, however deep in modules and functions it lies.
    fn protocols(&self) -> Result<Vec<Found>, LoadError> {
        let tokens = self.source.parse::<TokenStream>().map_err(|error| {
            let cure = "look for a bracket, a quote or a comment that is not closed, or a character that Rust lacks";
            LoadError(self.snippet(&format!("this cannot be read as Rust; {cure}"), error.span().byte_range())["error: ".len()..].to_owned())
        })?;
        let (mut pending, mut all) = (vec![tokens], Vec::new());
        while let Some(stream) = pending.pop() {
            let tokens: Vec<_> = stream.into_iter().collect();
            for (at, token) in tokens.iter().enumerate() {
                let TokenTree::Group(group) = token else { continue };
                match &tokens[..at] {
                    [.., TokenTree::Ident(word), TokenTree::Punct(_), TokenTree::Ident(_)]
                        if word == "macro_rules" => {}
                    [.., TokenTree::Ident(word), TokenTree::Punct(bang)]
                        if word == "protocol" && bang.as_char() == '!' =>
                    {
                        let mut diagnostics = Diagnostics::default();
                        all.push(Found {
                            call: word.span(),
                            syntax: parse::protocol(group.stream(), &mut diagnostics),
                            diagnostics,
                        });
                    }
                    _ => pending.push(group.stream()),
                }
            }
        }
        all.sort_by_key(|found| found.call.byte_range().start);
        Ok(all)
    }

    /// Writes a value over a constant's in the source, so that an error shows what was checked.
    fn replace(&mut self, found: &Found, name: &str, value: &str) -> Result<(), LoadError> {
        let (constants, shown) = (&found.syntax.consts, name.escape_debug());
        let Some(constant) =
            constants.iter().find(|constant| constant.name.text == name.trim_start_matches("r#"))
        else {
            let names: Vec<_> =
                constants.iter().map(|constant| constant.name.text.as_str()).collect();
            let cure = match nearest(name, names.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None if names.is_empty() => "it declares none".to_owned(),
                None => format!("its constants are `{}`", names.join("`, `")),
            };
            return Err(LoadError(format!(
                "--set: `{}` has no constant `{shown}`; {cure}",
                found.name()
            )));
        };
        // A comment or a line break in the value could reach past it.
        let tokens = value.parse::<TokenStream>().ok().filter(|_| {
            !value.contains(['\n', '/']) || !value.contains(['\n', '*']) && !value.contains("//")
        });
        if let Some(cause) = tokens.map_or(Some("it is no Rust expression".to_owned()), |tokens| {
            parse::value(tokens).err().map(|error| error.message)
        }) {
            return Err(LoadError(format!(
                "--set: `{}` is no value for `{shown}`: {cause}",
                value.escape_debug()
            )));
        }
        let old = constant.value.site.bytes();
        let lines = "\n".repeat(self.source[old.clone()].matches('\n').count());
        self.source.replace_range(old, &format!("{value}{lines}"));
        Ok(())
    }

    fn show(&self, errors: &[Error], call: Span) -> LoadError {
        let place = |error: &Error| {
            Some(error.site.bytes()).filter(|bytes| bytes.end > 0).unwrap_or(call.byte_range())
        };
        let mut shown: Vec<_> = errors
            .iter()
            .take(MOST_SHOWN)
            .map(|error| self.snippet(&error.message, place(error)))
            .collect();
        shown.extend(
            (errors.len() > MOST_SHOWN)
                .then(|| format!("error: and {} more", errors.len() - MOST_SHOWN)),
        );
        LoadError(shown.join("\n\n").trim_start_matches("error: ").to_owned())
    }

    fn snippet(&self, message: &str, bytes: Range<usize>) -> String {
        let start = self.source.floor_char_boundary(bytes.start);
        let marked = AnnotationKind::Primary
            .span(start..self.source.floor_char_boundary(bytes.end).max(start));
        let error = Level::ERROR
            .primary_title(message)
            .element(Snippet::source(&self.source).path(self.path).annotation(marked));
        Renderer::plain().render(&[error])
    }
}
