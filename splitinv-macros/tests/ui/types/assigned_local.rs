splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var opt: Option<0..3> = None;
        rule a(v in 0..3): true => v = 1;
        rule b: true => opt.unwrap() = 1;
    }
}

fn main() {}
