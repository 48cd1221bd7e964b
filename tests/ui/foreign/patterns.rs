splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var list: [bool; 2] = any;
        rule a: matches!(n, x @ 1..3) => {}
        rule b: matches!(list, [true, ..]) => {}
    }
}

fn main() {}
