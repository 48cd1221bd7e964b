//! Reads the traces out of a JSON report. Every release's report of format 1 must stay readable.

use serde_json::Value;

use super::ReplayError;
use crate::report::FORMAT;

/// The traces of a JSON report, to be tried on a protocol as it is now.
#[derive(Clone, Debug)]
pub struct SavedReport {
    traces: Vec<SavedTrace>,
    named: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct SavedTrace {
    /// A simulated run that broke nothing has none.
    pub property: Option<String>,
    pub failed: bool,
    pub network: String,
    pub nodes: Vec<SavedNode>,
    pub initial: Vec<(String, String)>,
    pub steps: Vec<SavedStep>,
    pub loop_start: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct SavedNode {
    pub number: u64,
    pub name: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) struct SavedStep {
    pub node: SavedNode,
    pub rule: String,
    pub arguments: Vec<(String, String)>,
}

impl SavedReport {
    /// Reads what `--json` printed, or [`Report::to_json`](crate::Report::to_json) returned.
    ///
    /// # Errors
    /// If it is cut short, is no report, has a newer format, or holds no trace.
    pub fn parse(json: &str) -> Result<Self, ReplayError> {
        let json = json.trim_start_matches('\u{feff}');
        let report: Value = serde_json::from_str(json).map_err(|error| match error.is_eof() {
            true if json.trim().is_empty() => ReplayError::Empty,
            true => ReplayError::Cut { line: error.line() },
            false => ReplayError::NotJson(error.to_string()),
        })?;
        let report = JsonPart { value: &report, path: String::new() };
        match report.get("format").number()? {
            format if format > FORMAT.into() => return Err(ReplayError::NewerFormat(format)),
            0 => return Err(report.get("format").is_not("1")),
            _ => {}
        }

        let mut traces = Vec::new();
        for property in report.get("properties").items()? {
            if let Some(trace) = property.get("trace").present() {
                let failed = property.get("verdict").text()? == "fails";
                traces.push(trace.trace(Some(property.get("name").text()?), failed)?);
            }
        }
        if let Some(trace) = report.get("trace").present().filter(|_| traces.is_empty()) {
            traces.push(trace.trace(None, false)?);
        }
        if traces.is_empty() {
            Err(ReplayError::NoTrace)
        } else {
            Ok(Self { traces, named: Vec::new() })
        }
    }

    /// Replays only this property's trace. It may be called again, for more.
    ///
    /// Without it, every counterexample is replayed or, if there is none, every other trace.
    ///
    /// # Errors
    /// If the report has no trace of that property.
    pub fn property(mut self, name: &str) -> Result<Self, ReplayError> {
        let name = name.trim_start_matches("r#").to_owned();
        let known: Vec<_> = self.traces.iter().filter_map(|it| it.property.clone()).collect();
        if !known.contains(&name) {
            return Err(ReplayError::NoTraceOf { name, known });
        }
        self.named.push(name);
        Ok(self)
    }

    /// The network that the first trace to be replayed names, as `--on` would.
    pub fn network(&self) -> &str {
        &self.chosen().next().expect("some trace is always chosen").network
    }

    pub(super) fn chosen(&self) -> impl Iterator<Item = &SavedTrace> {
        let has_failure = self.traces.iter().any(|trace| trace.failed);
        self.traces.iter().filter(move |trace| match &self.named[..] {
            [] => trace.failed || !has_failure,
            named => trace.property.as_ref().is_some_and(|name| named.contains(name)),
        })
    }
}

/// A part of the JSON, which knows where it lies so that an error can say.
struct JsonPart<'a> {
    value: &'a Value,
    path: String,
}

impl JsonPart<'_> {
    fn get(&self, key: &str) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { value: &self.value[key], path: format!("{}{dot}{key}", self.path) }
    }

    fn present(self) -> Option<Self> {
        (!self.value.is_null()).then_some(self)
    }

    fn is_not(&self, expected: &'static str) -> ReplayError {
        ReplayError::NoReport { key: self.path.clone(), expected }
    }

    fn number(&self) -> Result<u64, ReplayError> {
        self.value.as_u64().ok_or_else(|| self.is_not("a whole number"))
    }

    fn text(&self) -> Result<String, ReplayError> {
        self.value.as_str().map(String::from).ok_or_else(|| self.is_not("a string"))
    }

    fn items(&self) -> Result<Vec<Self>, ReplayError> {
        let items = self.value.as_array().ok_or_else(|| self.is_not("a list"))?;
        let item = |(at, value)| Self { value, path: format!("{}[{at}]", self.path) };
        Ok(items.iter().enumerate().map(item).collect())
    }

    /// An object of strings. One that is missing is empty.
    fn texts(&self) -> Result<Vec<(String, String)>, ReplayError> {
        match self.value {
            Value::Null => Ok(Vec::new()),
            Value::Object(it) => {
                it.keys().map(|key| Ok((key.clone(), self.get(key).text()?))).collect()
            }
            _ => Err(self.is_not("an object")),
        }
    }

    fn step(&self) -> Result<SavedStep, ReplayError> {
        let name = self.get("name").present().map(|name| name.text()).transpose()?;
        Ok(SavedStep {
            node: SavedNode { number: self.get("node").number()?, name },
            rule: self.get("rule").text()?,
            arguments: self.get("arguments").texts()?,
        })
    }

    fn trace(&self, property: Option<String>, failed: bool) -> Result<SavedTrace, ReplayError> {
        let steps =
            self.get("steps").items()?.iter().map(Self::step).collect::<Result<Vec<_>, _>>()?;
        let mut nodes = Vec::new();
        for (at, node) in self.get("nodes").items()?.iter().enumerate() {
            // The first release names a node only where it moves.
            let number = node.number()?;
            let mover = || steps.iter().find(|it| it.node.number == number)?.node.name.clone();
            let name = self.value["names"][at].as_str().map(String::from).or_else(mover);
            nodes.push(SavedNode { number, name });
        }
        let loop_start = self.get("loop_start").present().map(|start| match start.number()? {
            at if at <= steps.len() as u64 => Ok(at as usize),
            _ => Err(start.is_not("a position among the steps")),
        });
        Ok(SavedTrace {
            property,
            failed,
            network: self.get("network").text()?,
            nodes,
            initial: self.get("initial").texts()?,
            loop_start: loop_start.transpose()?,
            steps,
        })
    }
}
