splitinv_runtime::protocol! {
    protocol P;
    enum Pid { One }
    link Wire { var peer: bool = false; }
    process Node {
        var me: bool = false;
    }
}

fn main() {}
