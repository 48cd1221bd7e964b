splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        abstraction { n }
        abstraction { on }
    }
}

fn main() {}
