splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        var opt: Option<0..3> = None;
        rule a: true => on = 1;
        rule b: true => opt = 1;
        rule c: true => n = opt;
    }
}

fn main() {}
