splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        rule a: matches!(opt, Some(n)) => {}
    }
}

fn main() {}
