splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        abstraction { n > 0 }
    }
}

fn main() {}
