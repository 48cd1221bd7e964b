//! Writes small random protocols, full of what makes views hard to get right.

use fastrand::Rng;

/// A process's name, and each of its ports with whether it is a group.
type Process = (&'static str, &'static [(&'static str, bool)]);

const FAMILIES: [(&str, &[Process]); 9] = [
    ("star:any", &[("A", &[("p", true)]), ("B", &[("p", false)])]),
    ("star:any", &[("A", &[("p", true)]), ("B", &[("p", true), ("own", false)])]),
    ("star:any", &[("A", &[("p", true)])]),
    ("complete:any", &[("A", &[("p", true)])]),
    ("complete:any", &[("A", &[("p", true), ("q", true)])]),
    ("pool:any", &[("A", &[])]),
    ("pool:any+any", &[("A", &[]), ("B", &[])]),
    ("bipartite:any+any", &[("A", &[("p", true)]), ("B", &[("p", true)])]),
    ("bipartite:any+1", &[("A", &[("p", false)]), ("B", &[("p", true)])]),
];

/// The variable of the link type, and the tests and assignments that go with it, for a link `$`.
struct LinkVariable {
    declared: &'static str,
    tests: &'static [&'static str],
    stores: &'static [&'static str],
}

const LINKS: [LinkVariable; 5] = [
    LinkVariable { declared: "", tests: &[], stores: &[] },
    LinkVariable {
        declared: "var v: bool = false;",
        tests: &["$.v", "!$.v"],
        stores: &["$.v = true;", "$.v = !$.v;"],
    },
    LinkVariable {
        declared: "var v: Option<Pid> = None;",
        tests: &["$.v == None", "$.v == Some(me)", "$.v != Some(me)"],
        stores: &["$.v = Some(me);", "$.v = None;"],
    },
    LinkVariable {
        declared: "end var v: bool = index < peer.index;",
        tests: &["$.v", "!$.v", "$.peer.v"],
        stores: &["$.v = false;", "$.peer.v = $.v;"],
    },
    LinkVariable {
        declared: "end var v: bool = index == 1;",
        tests: &["$.v", "$.peer.v"],
        stores: &["$.peer.v = true;"],
    },
];

struct Writer {
    rng: Rng,
    link: &'static LinkVariable,
    has_pid: bool,
    has_peers: bool,
    ports: &'static [(&'static str, bool)],
    /// The links that have a name here.
    links: Vec<String>,
    /// In a property, the node whose state is read.
    subject: Option<&'static str>,
    is_in_loop: bool,
    names: usize,
}

/// A family's name, and the text of a protocol for it.
pub fn protocol(seed: u64) -> (&'static str, String) {
    let mut rng = Rng::with_seed(seed);
    let (family, processes) = FAMILIES[seed as usize % FAMILIES.len()];
    let has_own_link = processes.iter().any(|it| it.1.contains(&("own", false)));
    let link = &LINKS[rng.usize(..if has_own_link { 3 } else { LINKS.len() })];
    let (has_pid, has_peers) = (rng.u8(..4) == 0, !has_own_link);
    let mut writer = Writer {
        rng,
        link,
        has_pid,
        has_peers,
        ports: &[],
        links: Vec::new(),
        subject: None,
        is_in_loop: false,
        names: 0,
    };
    let pid =
        if has_pid { "var who: Option<Pid> = None; var next: Option<Pid> = None;" } else { "" };
    let mut text = format!(
        "protocol! {{\nprotocol P;\nshared {{ var s: 0..2 = 0; {pid} }}\nlink L {{ {} }}\n",
        link.declared
    );
    for &(name, ports) in processes {
        writer.ports = ports;
        let start = writer.pick(&[
            "0",
            "0",
            "0",
            "if index == 0 { 1 } else { 0 }",
            "if index == 2 { 1 } else { 0 }",
        ]);
        text += &format!("process {name} {{\n  pub var x: 0..3 = {start};\n");
        for (port, is_group) in ports {
            text += &format!("  port {port}: {};\n", if *is_group { "[L]" } else { "L" });
        }
        (0..writer.rng.usize(2..5)).for_each(|number| text += &writer.rule(number));
        text += "}\n";
    }

    let (first, last) = (processes[0].0, processes[processes.len() - 1].0);
    for (i, j, s) in (0..3).flat_map(|i| (0..=i).flat_map(move |j| [(i, j, 0), (i, j, 1)])) {
        text += &format!(
            "invariant pair{i}{j}{s}(a: {last}, b: {last}): !(a.x == {i} && b.x == {j} && s == {s});\n"
        );
    }
    for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
        let tuple = format!("(h: {first}, a: {last}, b: {last})");
        text +=
            &format!("sometimes triple{i}{j}{tuple}: h.x == {i} && a.x == {j} && b.x == {j};\n");
    }
    writer.subject = Some("a");
    for number in 0..6 {
        let (name, ports) = processes[number % processes.len()];
        writer.ports = ports;
        writer.links = writer.single_ports();
        let (claim, test) = (writer.pick(&["invariant", "sometimes"]), writer.condition(3));
        let whole = writer.pick(&[
            "count(|n| n.x == 2) <= 1",
            "any(|n| n.x != 2)",
            "all(|n| n.x < 2 || s == 0)",
        ]);
        text += &format!(
            "{claim} local{number}(a: {name}): {test};\ninvariant whole{number}: {name}.{whole};\n"
        );
    }
    (family, text + "}\n")
}

impl Writer {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn own(&self, name: &str) -> String {
        self.subject.map_or(name.to_owned(), |subject| format!("{subject}.{name}"))
    }

    fn single_ports(&self) -> Vec<String> {
        self.ports.iter().filter(|port| !port.1).map(|port| self.own(port.0)).collect()
    }

    /// A group, and a new name for one of its links.
    fn group(&mut self) -> Option<(String, String)> {
        let groups: Vec<_> =
            self.ports.iter().filter(|port| port.1).map(|port| self.own(port.0)).collect();
        self.names += 1;
        Some((self.rng.choice(groups)?, format!("l{}", self.names)))
    }

    fn rule(&mut self, number: usize) -> String {
        self.links = self.single_ports();
        let mut parameters = Vec::new();
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]) {
            let Some((group, name)) = self.group() else { break };
            parameters.push(format!("{name} in {group}"));
            self.links.push(name);
        }
        let list = if parameters.is_empty() {
            String::new()
        } else {
            format!("({})", parameters.join(", "))
        };
        let (from, guard) =
            (number.min(self.rng.usize(..3)), self.condition(2 + number as u32 % 2));
        let body: String = (0..self.rng.usize(..3)).map(|_| self.statement()).collect();
        format!(
            "  rule r{number}{list}: x == {from} && {guard} => {{ {body} x = {}; }}\n",
            self.rng.u8(..3).max(1 - from.min(1) as u8)
        )
    }

    fn statement(&mut self) -> String {
        match self.rng.u8(..12) {
            0 | 1 => self.pick(&["s = 1 - s;", "s = 1;", "s += 1;"]).to_owned(),
            2 if self.has_pid => self
                .pick(&["who = Some(me);", "next = who; who = Some(me);", "who = next;"])
                .to_owned(),
            3 | 4 => format!("if {} {{ {} }}", self.condition(2), self.statement()),
            5 if let Some(number) = self.number(2) => format!("s = ({number}).max(0).min(1);"),
            6 => format!("assert!({} || {});", self.condition(2), self.condition(2)),
            7 | 8
                if !self.link.stores.is_empty()
                    && let Some((group, name)) = self.group() =>
            {
                let outer = std::mem::replace(&mut self.links, vec![name.clone()]);
                self.is_in_loop = true;
                let (test, store) =
                    (self.condition(2), self.pick(self.link.stores).replace('$', &name));
                (self.links, self.is_in_loop) = (outer, false);
                format!("for {name} in {group} {{ if {test} {{ {store} }} }}")
            }
            _ if !self.links.is_empty() && !self.link.stores.is_empty() => {
                let name = self.pick(&self.links.clone());
                self.pick(self.link.stores).replace('$', &name)
            }
            _ => String::new(),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.atom() };
        match self.rng.u8(..10) {
            0 => format!("!({})", self.condition(below)),
            1 | 2 => format!(
                "({} {} {})",
                self.condition(below),
                self.pick(&["&&", "||"]),
                self.condition(below)
            ),
            3..=5 if let Some((group, body)) = self.closure(below) => {
                format!("{group}.{}({body})", self.pick(&["any", "any", "all"]))
            }
            6 | 7 if let Some(number) = self.number(below) => {
                let bound = self.rng.u8(..4).to_string();
                let other =
                    if self.rng.u8(..5) == 0 { self.number(0).unwrap_or(bound) } else { bound };
                format!("({number} {} {other})", self.pick(&[">", ">=", "==", "<"]))
            }
            _ => self.atom(),
        }
    }

    fn number(&mut self, depth: u32) -> Option<String> {
        let (group, closure) = self.closure(depth)?;
        let mapped =
            |low| closure.replacen("| ", "| if ", 1) + &format!(" {{ 2 }} else {{ {low} }}");
        Some(match self.rng.u8(..8) {
            0 => format!("{group}.iter().map({}).sum()", mapped(0)),
            1 => format!("{group}.iter().map({}).sum()", mapped(-1)),
            2 => format!("{group}.iter().map({}).max().unwrap_or(0)", mapped(1)),
            3 => format!("{group}.len()"),
            _ => format!("{group}.count({closure})"),
        })
    }

    fn closure(&mut self, depth: u32) -> Option<(String, String)> {
        let (group, name) = self.group()?;
        self.links.push(name.clone());
        let body = self.condition(depth);
        self.links.pop();
        Some((group, format!("|{name}| {body}")))
    }

    fn atom(&mut self) -> String {
        let (value, me) = (self.rng.u8(..3), self.subject.unwrap_or("me"));
        let link = self.links.last().cloned().filter(|_| self.rng.u8(..6) > 0);
        let other = self.rng.choice(self.links.clone()).filter(|it| Some(it) != link.as_ref());
        // A loop may read the variables of no link of its group but its own.
        let can_read = !(self.link.tests.is_empty() || self.is_in_loop && self.links.len() > 1);
        let reads_peer = self.has_peers && self.subject.is_none();
        match (link, other, self.rng.u8(..8)) {
            (Some(link), Some(other), 0 | 1) => format!("({link} != {other})"),
            (Some(link), _, 0..=4) if can_read => {
                format!(
                    "({})",
                    self.pick(self.link.tests)
                        .replace('$', &link)
                        .replace("(me)", &format!("({me})"))
                )
            }
            (Some(link), ..) if reads_peer => {
                format!("({link}.peer.x {} {value})", self.pick(&["==", "==", "!="]))
            }
            (.., 0..=2) if self.has_pid => self
                .pick(&["(who == Some(me))", "(who == next)", "(next != Some(me))"])
                .replace("(me)", &format!("({me})")),
            (.., 3) => {
                self.pick(&["(nodes > 4)".to_owned(), format!("({} == 0)", self.own("index"))])
            }
            (.., 4 | 5) => format!("({} != {value})", self.own("x")),
            _ => format!("(s == {})", value / 2),
        }
    }
}
