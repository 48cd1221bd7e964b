splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        rule a: matches!(n, Some(_)) => {}
        rule b: matches!(n, true) => {}
    }
}

fn main() {}
