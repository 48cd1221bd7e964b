splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var copy: 0..3 = n;
        rule a: true => for i in 0..n {}
    }
}

fn main() {}
