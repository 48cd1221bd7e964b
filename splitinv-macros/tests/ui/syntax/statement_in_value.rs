splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        rule a: true => n = if on { 1; } else { 2 };
        rule b: true => n = if on { n = 1 } else { 2 };
    }
}

fn main() {}
