splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        rule a: opt.is_some => {}
        rule b: n.value == 0 => {}
    }
}

fn main() {}
