splitinv_runtime::protocol! {
    protocol P;
    link Wire { var lit: bool = false; }
    process Node {
        port input: in Wire;
        rule a: true => input.lit = true;
    }
}

fn main() {}
