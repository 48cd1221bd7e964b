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
        rule f: n == 0 ==> opt == None => {}
        rule g: true => (n, opt) = (0, None);
        rule h: usize::from(true) == n => {}
        rule i: std::cmp::max(n, 1) == n => {}
    }
}

fn main() {}
