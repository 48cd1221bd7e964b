splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        rule a: true => if let Some(x) = opt { n = x; }
        rule b: true => { let Some(x) = opt; }
    }
}

fn main() {}
