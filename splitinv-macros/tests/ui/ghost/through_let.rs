splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
        ghost seen: bool = false;
        rule a: true => { let copy = !seen; on = copy; }
    }
}

fn main() {}
