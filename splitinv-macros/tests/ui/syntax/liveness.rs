splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
    }
    invariant a(n: Node): n.on ~> !n.on;
    eventually always b(n: Node): n.on ~> !n.on;
    always c(n: Node): n.on;
}

fn main() {}
