splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var opt: Option<0..3> = None;
        var q: Queue<bool, 2> = [];
        rule a: matches!(n, x @ 1..3) => {}
        rule b: true => { let Some(x) = opt; }
        rule c: true => { let Some(x) = opt else { unreachable!() }; }
        rule d: n == 0 || let Some(x) = opt => {}
        rule e: matches!(q, [true]) => {}
        rule f: matches!((n, opt), (0, None, _)) => {}
        rule g: matches!(opt, 1) => {}
        rule h: matches!(n, ..) => {}
        rule i: true => if let Some(ref mut v) = opt { *v = 0; }
    }
}

fn main() {}
