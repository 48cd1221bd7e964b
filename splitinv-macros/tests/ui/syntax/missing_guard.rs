splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        rule a => n = 1;
        rule b: => n = 1;
    }
}

fn main() {}
