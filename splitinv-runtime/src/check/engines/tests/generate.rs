//! Random protocols with fair rules and every form of `eventually`, as text.

use fastrand::Rng;

/// How the nodes of a generated protocol are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// Only through `shared`.
    Pool,
    /// A `left` and a `right` port.
    Sides,
    /// One group of links, whose neighbours θ may only count.
    Group,
}

impl Style {
    /// Small networks to try, each after its family.
    pub fn networks(self) -> &'static [(&'static str, &'static [&'static str])] {
        match self {
            Self::Pool => &[("pool:any", &["pool:1", "pool:2", "pool:3", "pool:4"])],
            Self::Sides => &[
                ("ring:any", &["ring:2", "ring:3", "ring:4"]),
                ("line:any", &["line:1", "line:2", "line:3", "line:4"]),
            ],
            Self::Group => &[
                ("ring:any", &["ring:2", "ring:3", "ring:4"]),
                ("line:any", &["line:1", "line:2", "line:3"]),
                ("star:any", &["star:1", "star:2", "star:3", "star:4"]),
            ],
        }
    }
}

/// Guards and statements for one variable. `@` stands for a link.
struct Material {
    declaration: &'static str,
    tests: &'static [&'static str],
    effects: &'static [&'static str],
}

const SHARED: [Material; 4] = [
    Material {
        declaration: "var flag: bool = false;",
        tests: &["flag", "!flag", "!flag"],
        effects: &["flag = true;", "flag = false;", "flag = !flag;"],
    },
    Material {
        declaration: "var owner: Option<Pid> = None;",
        tests: &["owner == None", "owner == Some(me)", "owner != Some(me)"],
        effects: &["owner = Some(me);", "owner = None;"],
    },
    Material {
        declaration: "var turn: Pid = any;",
        tests: &["turn == me", "turn != me"],
        effects: &["turn = me;"],
    },
    Material {
        declaration: "var level: 0..3 = 0;",
        tests: &["level == 0", "level < 2", "level > 0", "level < nodes"],
        effects: &["level += 1;", "level = 0;", "level = (level + 1) % 3;"],
    },
];

const LINKS: [Material; 4] = [
    Material {
        declaration: "var full: bool = false;",
        tests: &["@.full", "!@.full"],
        effects: &["@.full = true;", "@.full = false;", "@.full = !@.full;"],
    },
    Material {
        declaration: "var holder: Option<Pid> = None;",
        tests: &["@.holder == None", "@.holder == Some(me)", "@.holder != Some(me)"],
        effects: &["@.holder = Some(me);", "@.holder = None;"],
    },
    Material {
        declaration: "var up: bool = any;",
        tests: &["@.up", "!@.up"],
        effects: &["@.up = true;", "@.up = false;"],
    },
    // This one needs a node at the far end, which a `left` or a `right` may lack.
    Material {
        declaration: "end var has: bool = index < peer.index;",
        tests: &["@.has", "!@.has", "@.peer.pc != 1"],
        effects: &["@.has = false; @.peer.has = true;", "@.has = true; @.peer.has = false;"],
    },
];

struct Writer {
    random: Rng,
    style: Style,
    shared: Option<&'static Material>,
    link: &'static Material,
    /// How many values `pc` has.
    places: usize,
}

pub(super) fn protocol(style: Style, seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let has_shared = style == Style::Pool || random.u8(..5) == 0;
    let shared = has_shared.then(|| &SHARED[random.usize(..SHARED.len())]);
    let link = &LINKS[random.usize(..LINKS.len() - usize::from(style != Style::Group))];
    Writer { places: random.usize(2..4), random, style, shared, link }.protocol()
}

impl Writer {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn protocol(&mut self) -> String {
        let shared = self.shared.map(|it| format!("shared {{ {} }}", it.declaration));
        let (link, ports) = match self.style {
            Style::Pool => (None, ""),
            Style::Sides => (Some(self.link), "port left: Wire; port right: Wire;"),
            Style::Group => (Some(self.link), "port wires: [Wire];"),
        };
        let link = link.map(|it| format!("link Wire {{ {} }}", it.declaration));
        let (places, last) = (self.places, self.places - 1);
        let start = self.pick(&["0", "0", "if index == 0 { 1 } else { 0 }"]);
        let terminal = self.pick(&["", "", "terminal: pc == 0;", "terminal: pc != 0;"]);
        let mut steps: Vec<_> = (0..places).map(|from| (from, (from + 1) % places)).collect();
        steps.truncate(places - usize::from(self.random.u8(..4) == 0));
        for _ in 0..self.random.usize(..3) {
            steps.push((self.random.usize(..places), self.random.usize(..places)));
        }
        let rules: String = steps.iter().enumerate().map(|(at, &it)| self.rule(at, it)).collect();
        let on_shared = self.shared.map(|it| it.tests[0]).filter(|it| !it.contains("me"));
        let on_shared = on_shared.map(|it| format!("eventually settles: !({it}) ~> {it};"));
        format!(
            "protocol! {{ protocol Generated;
            {} {}
            process Node {{
                pub var pc: 0..{places} = {start}; {ports} {terminal}
                {rules}
            }}
            eventually leaves_first(a: Node): a.pc == 0 ~> a.pc != 0;
            eventually leaves_second(a: Node): a.pc == 1 ~> a.pc != 1;
            eventually arrives(a: Node): a.pc == {last};
            eventually always stays(a: Node): a.pc != 0;
            eventually all_arrive: Node.all(|n| n.pc == {last});
            eventually one_returns: true ~> Node.any(|n| n.pc == 0);
            eventually part(a: Node, b: Node): a.pc == 1 && b.pc == 1 ~> a.pc != b.pc;
            {} }}",
            shared.unwrap_or_default(),
            link.unwrap_or_default(),
            on_shared.unwrap_or_default(),
        )
    }

    fn rule(&mut self, number: usize, (from, to): (usize, usize)) -> String {
        let fairness = self.pick(&["", "fair", "fair", "fair", "strongly fair", "strongly fair"]);
        let has_parameter = self.style == Style::Group && self.random.bool();
        let tests: String = (0..self.random.usize(..2))
            .map(|_| format!(" && {}", self.test(has_parameter)))
            .collect();
        let effects: String =
            (0..self.random.usize(..3)).map(|_| self.effect(has_parameter)).collect();
        let parameter = if has_parameter { "(w in wires)" } else { "" };
        format!(
            "{fairness} rule r{number}{parameter}: pc == {from}{tests} => {{ {effects} pc = {to}; }}\n"
        )
    }

    /// The material of `shared`, if it is to be used this time.
    fn shared(&mut self) -> Option<&'static Material> {
        self.shared.filter(|_| self.style == Style::Pool || self.random.bool())
    }

    fn test(&mut self, has_parameter: bool) -> String {
        if let Some(shared) = self.shared() {
            return self.pick(shared.tests).to_owned();
        }
        let test = self.pick(self.link.tests);
        match self.style {
            Style::Group if has_parameter => test.replace('@', "w"),
            Style::Group => {
                let fold = self.pick(&["all(|v| #)", "any(|v| #)", "count(|v| #) < 2"]);
                format!("wires.{}", fold.replace('#', &test.replace('@', "v")))
            }
            _ => test.replace('@', self.pick(&["left", "right"])),
        }
    }

    fn effect(&mut self, has_parameter: bool) -> String {
        if let Some(shared) = self.shared() {
            return self.pick(shared.effects).to_owned();
        }
        let effect = self.pick(self.link.effects);
        match self.style {
            Style::Group if has_parameter => effect.replace('@', "w"),
            Style::Group => format!("for v in wires {{ {} }}", effect.replace('@', "v")),
            _ => effect.replace('@', self.pick(&["left", "right"])),
        }
    }
}
