splitinv_runtime::protocol! {
    protocol P;
    link Wire { var load: u8 = 0; }
    process Node {
        port output: out Wire;
        rule a: output.load == 0 => {}
        rule b: true => output.load += 1;
    }
}

fn main() {}
