splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        var on: bool = false;
        port left: Wire;
        port right: Wire;
        rule a: true => { let l = if on { left } else { right }; l.lit = true; }
    }
}

fn main() {}
