splitinv_runtime::protocol! {
    protocol P;
    process Node {
        var on: bool = false;
        rule a: true => on = any;
    }
}

fn main() {}
