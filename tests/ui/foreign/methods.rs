splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        var list: [bool; 2] = any;
        rule a: list.iter().all(|x| x) => {}
        rule b: list.len() == 2 => {}
        rule c: opt.is_sone() => {}
        rule d: n.pow(2) == 1 => {}
    }
}

fn main() {}
