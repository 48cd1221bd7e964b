splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var n: 0..3 = 0;
        var on: bool = false;
        var opt: Option<0..3> = None;
        rule a: true => n = n << 1;
        rule b: true => on = on & true;
        rule c: true => on = on | true;
        rule d: true => on = on ^ true;
        rule e: true => n *= 2;
        rule f: true => n = opt?;
        rule g: true => n = *n;
    }
}

fn main() {}
