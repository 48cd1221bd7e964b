splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        rule a: 0 < n < 2 => {}
    }
}

fn main() {}
