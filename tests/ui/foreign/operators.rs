splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        rule a: true => n = opt?;
        rule b: true => { let r = &mut n; }
        rule c: n as bool => {}
        rule d: n == usize::MAX => {}
        rule e: !n == 0 => {}
    }
}

fn main() {}
