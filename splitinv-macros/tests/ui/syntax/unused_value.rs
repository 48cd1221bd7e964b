splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        rule a: true => n + 1;
    }
}

fn main() {}
