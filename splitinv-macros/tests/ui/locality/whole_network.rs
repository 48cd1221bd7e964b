splitinv_runtime::protocol! {
    protocol P;
    fn quiet() -> bool { Node.all(|n| !n.on) }
    process Node {
        var on: bool = false;
        rule a: Node.all(|n| n.on) => {}
    }
    invariant looped: { let mut seen = 0; for n in Node { seen += 1; } seen > 0 };
}

fn main() {}
