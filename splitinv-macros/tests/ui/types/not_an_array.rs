splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        var n: 0..3 = 0;
        port left: Wire;
        rule a: n[0] => {}
        rule b: n.all(|x| x) => {}
        rule c: left.all(|x| x) => {}
    }
}

fn main() {}
