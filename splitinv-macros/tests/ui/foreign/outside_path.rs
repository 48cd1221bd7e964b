splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        rule a: n < crate::limits::MOST => {}
    }
}

fn main() {}
