//! Names that an export must keep as text.

use splitinv::dining_hasty::{DiningHasty, Fork, Philosopher};
use splitinv_runtime::Network;

/// Each means something in JSON, DOT, HTML or JavaScript.
pub const AWKWARD: [&str; 12] = [
    r#"say "hi" 'there'"#,
    r"back\slash \N \G \l\",
    "</script><script>document.title = 'run'</script>",
    "<!-- <script>",
    "<img src=x onerror=\"document.title = 'run'\">",
    "*/ /* // #",
    "two\nlines\r\0",
    "line\u{2028}separator",
    "digraph",
    "\"]; node -> edge; }",
    "&amp; &lt; ${x} {facts}",
    "__proto__",
];

/// A ring of philosophers with these names, on which `exclusion` fails.
pub fn awkward_ring() -> Network<DiningHasty> {
    let mut builder = Network::builder();
    let nodes = AWKWARD.map(|name| builder.named_node::<Philosopher>(name));
    for (at, &node) in nodes.iter().enumerate() {
        builder.link::<Fork>([(node, "forks"), (nodes[(at + 1) % nodes.len()], "forks")]);
    }
    builder.build().expect("a ring fits the philosophers")
}
