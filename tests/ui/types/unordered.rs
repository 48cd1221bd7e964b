splitinv_runtime::protocol! {
    protocol P;
    link Wire;
    process Node {
        var opt: Option<0..3> = None;
        var list: [bool; 2] = any;
        port left: Wire;
        port right: Wire;
        rule a: opt < Some(1) => {}
        rule b: list < list => {}
        rule c: left < right => {}
    }
}

fn main() {}
