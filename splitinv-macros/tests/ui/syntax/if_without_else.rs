splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        rule a: true => n = if on { 1 };
    }
}

fn main() {}
