splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        rule a: min(n, 1) == 1 => {}
    }
}

fn main() {}
