splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        rule a: true => n = 1.5;
        rule b: true => n = "one";
    }
}

fn main() {}
