splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
        var list: [bool; 2] = any;
        ghost seen: bool = false;
        rule a: true => on = seen;
        rule b: true => list[if seen { 0 } else { 1 }] = true;
    }
}

fn main() {}
